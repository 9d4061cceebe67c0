//! The float that is nearest to `digits * 10^exponent`, from one multiplication, as in Eisel and Lemire's method.

const LEAST_EXPONENT: i32 = -325;
const GREATEST_EXPONENT: i32 = 308;

/// A power of ten as `bits * 2^shift`, where the top bit of `bits` is set.
///
/// It is never too large, and too small by less than 1.001 in the last place.
#[derive(Clone, Copy)]
struct Power {
    bits: u64,
    shift: i32,
}

static POWERS: [Power; (GREATEST_EXPONENT - LEAST_EXPONENT + 1) as usize] = {
    let mut powers = [Power { bits: 0, shift: 0 }; _];
    fill_powers(&mut powers, 1);
    fill_powers(&mut powers, -1);
    powers
};

/// Fills in the powers from 10^0 upwards or downwards.
///
/// They are computed with 124 bits and always rounded down. All the steps together lose less than 2^-110 of a power.
const fn fill_powers(powers: &mut [Power], step: i32) {
    let mut bits: u128 = 1 << 127;
    let mut shift = -127;
    let mut exponent = 0;
    while LEAST_EXPONENT <= exponent && exponent <= GREATEST_EXPONENT {
        powers[(exponent - LEAST_EXPONENT) as usize] = Power { bits: (bits >> 64) as u64, shift: shift + 64 };
        if step > 0 {
            bits = (bits >> 4) * 10;
            shift += 4;
        } else {
            bits /= 10;
        }
        shift -= bits.leading_zeros() as i32;
        bits <<= bits.leading_zeros();
        exponent += step;
    }
}

/// `None` if the number is too near to a tie to tell, or is no normal `f64` or zero.
#[inline(always)]
pub(super) fn nearest_f64(is_negative: bool, digits: u64, exponent: i32) -> Option<f64> {
    let magnitude = nearest_bits(digits, exponent, f64::MANTISSA_DIGITS, f64::MAX_EXP)?;
    Some(f64::from_bits(u64::from(is_negative) << 63 | magnitude))
}

/// Like [`nearest_f64`]. It rounds once, and not by way of `f64`.
#[inline(always)]
pub(super) fn nearest_f32(is_negative: bool, digits: u64, exponent: i32) -> Option<f32> {
    let magnitude = nearest_bits(digits, exponent, f32::MANTISSA_DIGITS, f32::MAX_EXP)?;
    Some(f32::from_bits(u32::from(is_negative) << 31 | magnitude as u32))
}

/// The bits of a positive float that has `precision` significant bits, and is below `2^max_exponent`.
#[inline(always)]
fn nearest_bits(digits: u64, exponent: i32, precision: u32, max_exponent: i32) -> Option<u64> {
    if digits == 0 {
        return Some(0);
    }
    let power = POWERS.get((exponent - LEAST_EXPONENT) as usize)?;
    let zeros = digits.leading_zeros();
    // The true product is at least this, and less than 2.001 more: 1.001 from the power, 1 from the lower half.
    let product = ((u128::from(digits << zeros) * u128::from(power.bits)) >> 64) as u64;
    // Both factors have their top bit set, so the product has 63 or 64 bits.
    let dropped = 63 + (product >> 63) as u32 - precision;
    let halves = product >> (dropped - 1);
    // The error matters only if a tie lies within its reach, that is, at `product`, or 1 or 2 above it.
    let past_tie = product.wrapping_add(2).wrapping_sub(1 << (dropped - 1)) & ((1 << dropped) - 1);
    if past_tie <= 2 {
        return None;
    }
    let mantissa = (halves + 1) >> 1;
    let top_bit = power.shift + 64 - zeros as i32 + (dropped + precision - 1) as i32;
    // The greatest exponent is left out too, since rounding up could overflow there.
    if !(2 - max_exponent..max_exponent - 1).contains(&top_bit) {
        return None;
    }
    // The mantissa's own top bit adds one to the biased exponent, or two if it was rounded up to a power of two.
    Some((((top_bit + max_exponent - 2) as u64) << (precision - 1)) + mantissa)
}
