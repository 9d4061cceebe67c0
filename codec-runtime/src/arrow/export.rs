//! Columns as Arrow arrays.

use std::sync::Arc;

use arrow_array::types::{
    Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type,
    UInt32Type, UInt64Type,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, FixedSizeListArray, PrimitiveArray};
use arrow_buffer::Buffer;
use arrow_schema::{DataType, Field};
use bytes::Bytes;

use super::{COMPONENT_NAMES_KEY, labels};
use crate::{Column, ColumnInfo, DType, Error, Result, Values};

/// The field of the array that [`to_array`] makes. It is not nullable, and has any component names as metadata.
///
/// ```
/// use codec_runtime::{ColumnInfo, DType};
///
/// let field = codec_runtime::arrow::to_field(&ColumnInfo::new("mass", DType::F64, 1))?;
/// assert!(field.data_type().is_floating());
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn to_field(column: &ColumnInfo) -> Result<Field> {
    let data_type = match column.width {
        _ if column.labels().is_some() => labels::dictionary_type(),
        1 => number_type(column.dtype),
        width => DataType::new_fixed_size_list(number_type(column.dtype), width.try_into()?, false),
    };
    let field = Field::new(&column.name, data_type, false);
    let Some(names) = column.component_names() else { return Ok(field) };
    let names = serde_json::to_string(names).map_err(Error::invalid)?;
    Ok(field.with_metadata([(COMPONENT_NAMES_KEY, names)]))
}

/// The numbers of a column as an array, in the same memory. Labels become a new dictionary of strings.
///
/// ```
/// let array = codec_runtime::arrow::to_array(codec_runtime::Column::new("position", vec![[0.0_f32; 3]; 2]))?;
/// assert_eq!(array.len(), 2);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn to_array(column: Column) -> Result<ArrayRef> {
    if column.labels().is_some() {
        return labels::to_dictionary(&column);
    }
    let field = to_field(column.info())?;
    let dtype = column.dtype();
    // A buffer that owns its `Vec` can give it back later.
    let buffer =
        if column.is_shared() { Bytes::from_owner(Shared(column)).into() } else { into_buffer(column.into_values()) };
    let numbers = primitive_array(dtype, buffer);
    Ok(match field.data_type() {
        DataType::FixedSizeList(item, width) => {
            Arc::new(FixedSizeListArray::try_new(item.clone(), *width, numbers, None).map_err(Error::invalid)?)
        }
        _ => numbers,
    })
}

struct Shared(Column);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        self.0.values().as_bytes()
    }
}

macro_rules! numbers {
    ($($variant:ident $arrow:ident,)*) => {
        pub(super) fn number_type(dtype: DType) -> DataType {
            match dtype { $(DType::$variant => $arrow::DATA_TYPE,)* }
        }

        fn primitive_array(dtype: DType, buffer: Buffer) -> ArrayRef {
            match dtype { $(DType::$variant => Arc::new(PrimitiveArray::<$arrow>::new(buffer.into(), None)),)* }
        }

        pub(super) fn into_buffer(values: Values) -> Buffer {
            match values {
                $(Values::$variant(numbers) => {
                    Buffer::from_vec::<<$arrow as ArrowPrimitiveType>::Native>(bytemuck::cast_vec(numbers))
                })*
            }
        }

        /// The `Vec` behind a buffer, if it has one and nothing else shares it.
        pub(super) fn try_into_values(dtype: DType, buffer: Buffer) -> Result<Values, Buffer> {
            match dtype {
                $(DType::$variant => {
                    let numbers = buffer.into_vec::<<$arrow as ArrowPrimitiveType>::Native>()?;
                    Ok(Values::$variant(bytemuck::cast_vec(numbers)))
                })*
            }
        }
    };
}

numbers! {
    I8 Int8Type, U8 UInt8Type, I16 Int16Type, U16 UInt16Type, I32 Int32Type, U32 UInt32Type, I64 Int64Type,
    U64 UInt64Type, F16 Float16Type, F32 Float32Type, F64 Float64Type,
}
