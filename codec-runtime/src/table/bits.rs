//! Columns that share the bits of one stored number.

use crate::layout::BitField;
use crate::{Buffers, Column, DType, Error, ErrorKind, Result, Values};

/// Runs `$body` with `$numbers` as the unsigned integers of a column's `Values`.
macro_rules! with_unsigned {
    ($values:expr, $numbers:ident => $body:expr) => {
        match $values {
            Values::U8($numbers) => Ok($body),
            Values::U16($numbers) => Ok($body),
            Values::U32($numbers) => Ok($body),
            Values::U64($numbers) => Ok($body),
            _ => Err(Error::invalid("bit fields need unsigned integers")),
        }
    };
}

pub(super) fn largest(field: BitField) -> u64 {
    u64::MAX >> (64 - (field.end - field.start))
}

/// The smallest type that holds a field.
pub(super) fn dtype_of(field: BitField) -> DType {
    match field.end - field.start {
        ..=8 => DType::U8,
        9..=16 => DType::U16,
        17..=32 => DType::U32,
        _ => DType::U64,
    }
}

#[allow(clippy::unnecessary_cast, reason = "the macro repeats this for each type")]
pub(super) fn unpack(packed: &Values, field: BitField, buffers: &mut Buffers) -> Result<Values> {
    let mut values = buffers.take(dtype_of(field), packed.len())?;
    let mask = largest(field);
    with_unsigned!(packed, packed => with_unsigned!(&mut values, room => {
        for (value, &bits) in room.iter_mut().zip(packed) {
            *value = ((bits as u64 >> field.start) & mask) as _;
        }
    }))??;
    Ok(values)
}

/// Packs a column for each field. They start at row `first` of their table.
#[allow(clippy::unnecessary_cast, reason = "the macro repeats this for each type")]
pub(super) fn pack(
    columns: &[&Column],
    fields: &[BitField],
    dtype: DType,
    first: usize,
    buffers: &mut Buffers,
) -> Result<Values> {
    let mut packed = buffers.take(dtype, columns[0].len())?;
    packed.as_bytes_mut().fill(0);
    for (column, &field) in columns.iter().zip(fields) {
        with_unsigned!(column.values(), values => {
            if let Some(row) = values.iter().position(|&value| value as u64 > largest(field)) {
                let message = format!("{} does not fit {} bits", values[row], field.end - field.start);
                let place = format!("{}[{}]", column.name(), first + row);
                return Err(Error::new(ErrorKind::OutOfRange, message).in_field(place));
            }
            with_unsigned!(&mut packed, room => {
                for (bits, &value) in room.iter_mut().zip(values) {
                    *bits = (*bits as u64 | (value as u64) << field.start) as _;
                }
            })
        })??;
    }
    Ok(packed)
}
