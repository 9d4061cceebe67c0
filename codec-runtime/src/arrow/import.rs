//! Arrow arrays as columns.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, GenericListArray, OffsetSizeTrait, StructArray, downcast_dictionary_array};
use arrow_buffer::{ArrowNativeType, Buffer};
use arrow_schema::{DataType, Field, Fields};

use super::export::{into_buffer, number_type, try_into_values};
use super::{COMPONENT_NAMES_KEY, decimals, labels};
use crate::{Buffers, Column, ColumnInfo, DType, Error, Result};

/// The type and the width of the column of numbers that holds arrays of this type, if one can.
///
/// The width is `None` for lists whose type does not state their length.
///
/// ```
/// use codec_runtime::arrow::{column_type, to_field};
/// use codec_runtime::{ColumnInfo, DType};
///
/// let field = to_field(&ColumnInfo::new("position", DType::F32, 3))?;
/// assert_eq!(column_type(field.data_type()), Some((DType::F32, Some(3))));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn column_type(data_type: &DataType) -> Option<(DType, Option<usize>)> {
    match data_type {
        DataType::Boolean => Some((DType::U8, Some(1))),
        DataType::Dictionary(_, values) => column_type(values),
        DataType::List(item) | DataType::LargeList(item) => Some((column_type(item.data_type())?.0, None)),
        DataType::FixedSizeList(item, len) => {
            let (dtype, width) = column_type(item.data_type())?;
            let len = usize::try_from(*len).ok().filter(|&len| len > 0)?;
            Some((dtype, width.map(|width| width.saturating_mul(len))))
        }
        DataType::Struct(fields) => Some((coordinate_type(fields)?, Some(fields.len()))),
        other => Some((scalar_type(other)?, Some(1))),
    }
}

fn scalar_type(data_type: &DataType) -> Option<DType> {
    if decimals::is_decimal(data_type) {
        return Some(DType::F64);
    }
    DType::ALL.iter().copied().find(|&dtype| number_type(dtype) == *data_type)
}

/// The type of a struct's numbers, if they are `x`, `y` and perhaps `z`, as the points of GeoArrow are.
fn coordinate_type(fields: &Fields) -> Option<DType> {
    let dtype = scalar_type(fields.first()?.data_type())?;
    let is_axis = |field: &Field, axis: &str| {
        field.name().eq_ignore_ascii_case(axis) && scalar_type(field.data_type()) == Some(dtype)
    };
    let are_axes = fields.iter().zip(["x", "y", "z"]).all(|(field, axis)| is_axis(field, axis));
    (are_axes && (2..=3).contains(&fields.len())).then_some(dtype)
}

/// The column for a field, with its component names. Text gives a column of labels.
///
/// It is `None` if no column holds the type, or if that does not state the length of its lists.
///
/// ```
/// use codec_runtime::ColumnInfo;
/// use codec_runtime::arrow::{from_field, to_field};
///
/// let field = to_field(&ColumnInfo::labelled("element"))?;
/// assert!(from_field(&field).unwrap().labels().is_some());
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn from_field(field: &Field) -> Option<ColumnInfo> {
    if labels::is_text(field.data_type()) {
        return Some(ColumnInfo::labelled(field.name()));
    }
    let (dtype, width) = column_type(field.data_type())?;
    let column = ColumnInfo::new(field.name(), dtype, width?);
    let names = field.metadata().get(COMPONENT_NAMES_KEY);
    let names = names.and_then(|names| serde_json::from_str::<Vec<String>>(names).ok());
    // Another program may have changed the column and kept its metadata.
    match names {
        Some(names) if names.len() == column.width => Some(column.with_component_names(names)),
        _ => Some(column),
    }
}

/// The column that `column` describes, from an array of its type and width.
///
/// The memory is taken over if it came from a `Vec` and nothing else shares it, and copied otherwise.
/// Booleans become `u8`, decimals `f64`, and dictionaries their values.
/// Lists of one length become vectors, and so do structs of `x`, `y` and `z`.
/// A null becomes NaN among floats and the empty text among labels, and is an error among integers.
///
/// ```
/// use codec_runtime::Column;
/// use codec_runtime::arrow::{from_array, to_array};
///
/// let column = Column::new("id", vec![7_u32, 8]);
/// assert_eq!(from_array(column.info(), to_array(column.clone())?)?, column);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn from_array(column: &ColumnInfo, array: ArrayRef) -> Result<Column> {
    let ColumnInfo { name, dtype, width, .. } = column;
    if column.labels().is_some() && labels::is_text(array.data_type()) {
        return labels::from_text(name, &array).map_err(|error| error.in_field(name));
    }
    if column_type(array.data_type()).is_none_or(|(found, _)| found != *dtype) || *width == 0 {
        let message = format!("expected {}, found {}", column.type_name(), array.data_type());
        return Err(Error::invalid(message).in_field(name));
    }
    let buffer = flatten(&array, RowShape { dtype: *dtype, width: *width }).map_err(|error| error.in_field(name))?;
    // The array shares the buffer, and only the last owner can have it without a copy.
    drop(array);
    let values = match try_into_values(*dtype, buffer) {
        Ok(values) => values,
        Err(buffer) => {
            let mut copy = Buffers::default().take(*dtype, buffer.len() / dtype.size())?;
            copy.as_bytes_mut().copy_from_slice(&buffer);
            copy
        }
    };
    Column::from_values(name, *width, values)?.described_by(column, 0)
}

/// The column for an array. Its first list tells a width that its type does not.
pub(super) fn describe(field: &Field, array: &dyn Array) -> Result<ColumnInfo> {
    if let Some(column) = from_field(field) {
        return Ok(column);
    }
    let name = field.name();
    let refuse = |message: String| Error::unsupported(message).in_field(name);
    let Some((dtype, stated_width)) = column_type(array.data_type()) else {
        return Err(refuse(format!("no column holds {}", array.data_type())));
    };
    match stated_width.or_else(|| first_width(array)) {
        Some(width @ 1..) => Ok(ColumnInfo::new(name, dtype, width)),
        _ => Err(refuse("the first list is empty, or there is none".into())),
    }
}

fn first_width(array: &dyn Array) -> Option<usize> {
    let first = match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().iter().flatten().next()?,
        DataType::LargeList(_) => array.as_list::<i64>().iter().flatten().next()?,
        DataType::FixedSizeList(..) => array.as_fixed_size_list().iter().flatten().next()?,
        DataType::Dictionary(..) => return first_width(array.as_any_dictionary().values()),
        DataType::Struct(fields) => return Some(fields.len()),
        _ => return Some(1),
    };
    first.len().checked_mul(first_width(&first)?)
}

/// What each entry of an array has to come to.
#[derive(Clone, Copy)]
struct RowShape {
    dtype: DType,
    width: usize,
}

impl RowShape {
    /// What each item has to come to, if the row is a list of `len`.
    fn item(self, len: usize) -> Result<Self> {
        if len == 0 || !self.width.is_multiple_of(len) {
            return Err(uneven());
        }
        Ok(Self { width: self.width / len, ..self })
    }
}

fn uneven() -> Error {
    Error::unsupported("the rows differ in length from each other, or from the column's width")
}

/// The numbers of all rows. They stay where they are if they already lie in order and without nulls.
fn flatten(array: &dyn Array, row: RowShape) -> Result<Buffer> {
    let numbers = match array.data_type() {
        DataType::List(_) => return flatten_lists(array.as_list::<i32>(), row),
        DataType::LargeList(_) => return flatten_lists(array.as_list::<i64>(), row),
        DataType::Dictionary(..) => return look_up(array, row),
        DataType::FixedSizeList(_, len) => flatten(array.as_fixed_size_list().values(), row.item(len.as_usize())?)?,
        DataType::Struct(_) => interleave(array.as_struct(), row)?,
        _ if row.width != 1 => return Err(uneven()),
        other if decimals::is_decimal(other) => into_buffer(decimals::to_floats(array)?),
        DataType::Boolean => {
            let mut bytes = Buffers::default().take(DType::U8, array.len())?;
            for (byte, bit) in bytes.as_bytes_mut().iter_mut().zip(array.as_boolean().values()) {
                *byte = bit.into();
            }
            into_buffer(bytes)
        }
        _ => {
            let data = array.to_data();
            let size = row.dtype.size();
            data.buffers()[0].slice_with_length(data.offset() * size, data.len() * size)
        }
    };
    if array.null_count() == 0 {
        return Ok(numbers);
    }
    gather(&numbers, row, (0..array.len()).map(|index| array.is_valid(index).then_some(index * row.width)))
}

fn flatten_lists<O: OffsetSizeTrait>(lists: &GenericListArray<O>, row: RowShape) -> Result<Buffer> {
    let mut lengths = (0..lists.len()).filter(|&index| lists.is_valid(index)).map(|index| lists.value_length(index));
    let Some(len) = lengths.next() else { return gather(&[], row, (0..lists.len()).map(|_| None)) };
    if lengths.any(|other| other != len) {
        return Err(uneven());
    }
    let item = row.item(len.as_usize())?;
    let start = |index: usize| lists.value_offsets()[index].as_usize();
    let numbers = flatten(&lists.values().slice(start(0), start(lists.len()) - start(0)), item)?;
    if lists.null_count() == 0 {
        return Ok(numbers);
    }
    let first_number = |index| lists.is_valid(index).then(|| (start(index) - start(0)) * item.width);
    gather(&numbers, row, (0..lists.len()).map(first_number))
}

/// The numbers of a struct's fields, row by row.
fn interleave(structs: &StructArray, row: RowShape) -> Result<Buffer> {
    if structs.num_columns() != row.width {
        return Err(uneven());
    }
    let size = row.dtype.size();
    let mut values = Buffers::default().take(row.dtype, structs.len().saturating_mul(row.width))?;
    for (place, field) in structs.columns().iter().enumerate() {
        let numbers = flatten(field, RowShape { width: 1, ..row })?;
        let rows = values.as_bytes_mut().chunks_exact_mut(size * row.width);
        for (target, number) in rows.zip(numbers.chunks_exact(size)) {
            target[place * size..][..size].copy_from_slice(number);
        }
    }
    Ok(into_buffer(values))
}

fn look_up(array: &dyn Array, row: RowShape) -> Result<Buffer> {
    downcast_dictionary_array!(
        array => {
            let first_numbers = array.keys().iter().map(|key| key.map(|key| key.as_usize() * row.width));
            gather(&flatten(array.values(), row)?, row, first_numbers)
        },
        other => Err(Error::unsupported(format_args!("no column holds {other}")))
    )
}

/// The rows that start at these numbers, with NaN for each `None`.
fn gather(numbers: &[u8], row: RowShape, starts: impl ExactSizeIterator<Item = Option<usize>>) -> Result<Buffer> {
    let size = row.dtype.size();
    // The cast fails for a type that has no NaN.
    let nan = Column::new("", vec![f32::NAN]).cast(row.dtype).ok();
    let mut values = Buffers::default().take(row.dtype, starts.len().saturating_mul(row.width))?;
    for (target, start) in values.as_bytes_mut().chunks_exact_mut(size.saturating_mul(row.width)).zip(starts) {
        match (start, &nan) {
            (Some(start), _) => target.copy_from_slice(&numbers[start * size..][..target.len()]),
            (None, Some(nan)) => crate::memory::repeat(nan.values().as_bytes(), target),
            (None, None) => return Err(Error::unsupported("integers and booleans have no value for a null")),
        }
    }
    Ok(into_buffer(values))
}
