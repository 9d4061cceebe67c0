//! Decimals as floats. SQL engines give that type to literals such as `0.5`.

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal32Type, Decimal64Type, Decimal128Type, DecimalType};
use arrow_schema::DataType;

use crate::{Buffers, DType, Result, Values};

/// Decimals of 256 bits are not among them: no program stores a measured value so.
pub(super) fn is_decimal(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Decimal32(..) | DataType::Decimal64(..) | DataType::Decimal128(..))
}

/// The `f64` nearest to each value of an array that [`is_decimal`].
pub(super) fn to_floats(array: &dyn Array) -> Result<Values> {
    match array.data_type() {
        DataType::Decimal32(..) => convert::<Decimal32Type>(array),
        DataType::Decimal64(..) => convert::<Decimal64Type>(array),
        _ => convert::<Decimal128Type>(array),
    }
}

fn convert<T: DecimalType<Native: Into<i128>>>(array: &dyn Array) -> Result<Values> {
    let decimals = array.as_primitive::<T>();
    let mut values = Buffers::default().take(DType::F64, decimals.len())?;
    let floats: &mut [f64] = bytemuck::cast_slice_mut(values.as_bytes_mut());
    for (float, &digits) in floats.iter_mut().zip(decimals.values()) {
        *float = nearest(digits.into(), decimals.scale());
    }
    Ok(values)
}

/// The float nearest to `digits` / 10^`scale`.
fn nearest(digits: i128, scale: i8) -> f64 {
    // Up to 10^22 a power of ten is exact. If the digits are too, the division is the only rounding.
    if (0..=22).contains(&scale) && digits.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
        return digits as f64 / 10_u128.pow(scale.unsigned_abs().into()) as f64;
    }
    format!("{digits}e{}", -i32::from(scale)).parse().unwrap_or(f64::NAN)
}
