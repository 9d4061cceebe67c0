//! Turns runs of decimal digits into numbers, many digits at a time. A digit is a byte from 0 to 9 here.

/// The most digits that [`long_number`] takes.
pub(super) const LONG: usize = 32;

/// The number whose digits are these bytes, the lowest byte first. Each step joins neighbours into wider lanes.
#[inline(always)]
pub(super) fn eight_digits(digits: u64) -> u64 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The number that these digits spell, if it is below 10^19.
#[inline(always)]
pub(super) fn long_number(digits: [u8; LONG]) -> Option<u64> {
    let [excess, high, middle, low] = groups_of_eight(digits).map(u64::from);
    if excess != 0 || high >= 1000 {
        return None;
    }
    Some(high * 10_u64.pow(16) + middle * 10_u64.pow(8) + low)
}

/// Takes the steps of [`eight_digits`] for all four groups together.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn groups_of_eight(digits: [u8; LONG]) -> [u32; 4] {
    use std::arch::x86_64::*;

    let [front, back]: [__m128i; 2] = bytemuck::cast(digits);
    // SAFETY: these functions work on registers and touch no memory. All they need is SSE2, which is part of x86-64.
    unsafe {
        let pairs = |digits| _mm_srli_epi16::<8>(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)));
        let fours = |digits| _mm_madd_epi16(pairs(digits), _mm_set1_epi32(1 << 16 | 100));
        let all_fours = _mm_packs_epi32(fours(front), fours(back));
        bytemuck::cast(_mm_madd_epi16(all_fours, _mm_set1_epi32(1 << 16 | 10_000)))
    }
}

#[cfg(not(target_arch = "x86_64"))]
use portable_groups_of_eight as groups_of_eight;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn portable_groups_of_eight(digits: [u8; LONG]) -> [u32; 4] {
    let groups: [[u8; 8]; 4] = bytemuck::cast(digits);
    groups.map(|group| eight_digits(u64::from_le_bytes(group)) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_give_their_number_as_long_as_it_is_below_ten_to_the_19th() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in (0..=LONG).cycle().take(3_000) {
            let mut digits = [0; LONG];
            digits[LONG - len..].fill_with(|| random.u8(..14).min(9));
            let number = digits.iter().fold(0, |number, &digit| 10 * number + u128::from(digit));
            assert_eq!(long_number(digits).map(u128::from), (number < 10_u128.pow(19)).then_some(number));
            assert_eq!(groups_of_eight(digits), portable_groups_of_eight(digits));
        }
    }
}
