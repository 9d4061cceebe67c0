//! The statistics of a column chunk of plain numbers.

use arrow_schema::DataType;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// So many numbers of 4 bytes are compared with the range in one go.
const RUN_LEN: usize = 128;

/// The least and the greatest number so far, in the order that Parquet gives their type.
///
/// One loop serves all types. It moves a number's bits to the top of an `i64`, and flips some of them so that this
/// key sorts as the number does. Flipping them again gives the number back.
pub(super) struct Extremes {
    number_type: DataType,
    always_flipped: i64,
    flipped_if_negative: i64,
    /// The keys of NaNs lie beyond it, and below its complement.
    infinity: i64,
    least: i64,
    greatest: i64,
    nans: u64,
}

impl Extremes {
    /// `None` for a type that Parquet does not store at its own size.
    pub(super) fn new(number_type: &DataType) -> Option<Self> {
        let (always_flipped, flipped_if_negative, infinity) = match number_type {
            DataType::Int32 | DataType::Int64 => (0, 0, i64::MAX),
            DataType::UInt32 | DataType::UInt64 => (i64::MIN, 0, i64::MAX),
            DataType::Float32 => (0, i64::MAX, i64::from(f32::INFINITY.to_bits()) << 32),
            DataType::Float64 => (0, i64::MAX, f64::INFINITY.to_bits().cast_signed()),
            _ => return None,
        };
        let number_type = number_type.clone();
        Some(Self {
            number_type,
            always_flipped,
            flipped_if_negative,
            infinity,
            least: i64::MAX,
            greatest: i64::MIN,
            nans: 0,
        })
    }

    /// Counts in little-endian numbers.
    pub(super) fn include(&mut self, numbers: &[u8]) {
        if self.number_type.primitive_width() != Some(4) {
            return self.include_bits(numbers.as_chunks().0, i64::from_le_bytes);
        }
        let bits_of = |number| i64::from(i32::from_le_bytes(number)) << 32;
        let (runs, rest) = numbers.as_chunks().0.as_chunks();
        for run in runs {
            if !self.has_all_within(run) {
                self.include_bits(run, bits_of);
            }
        }
        self.include_bits(rest, bits_of);
    }

    /// Whether these numbers lie within the range so far, as nearly all do. This loop becomes vector instructions.
    fn has_all_within(&self, run: &[[u8; 4]; RUN_LEN]) -> bool {
        let least = top(self.least);
        let greatest = top(self.greatest);
        let always_flipped = top(self.always_flipped);
        let flipped_if_negative = top(self.flipped_if_negative);
        let mut outside = 0_u32;
        for &number in run {
            let bits = i32::from_le_bytes(number);
            let key = bits ^ always_flipped ^ (bits >> 31 & flipped_if_negative);
            outside |= u32::from(key < least) | u32::from(key > greatest);
        }
        outside == 0
    }

    fn include_bits<const N: usize>(&mut self, numbers: &[[u8; N]], bits_of: impl Fn([u8; N]) -> i64) {
        let mut least = self.least;
        let mut greatest = self.greatest;
        let mut nans = 0;
        for &number in numbers {
            let key = self.flip(bits_of(number));
            if key < !self.infinity || key > self.infinity {
                nans += 1;
            } else {
                least = least.min(key);
                greatest = greatest.max(key);
            }
        }
        self.least = least;
        self.greatest = greatest;
        self.nans += nans;
    }

    fn flip(&self, bits: i64) -> i64 {
        bits ^ self.always_flipped ^ (bits >> 63 & self.flipped_if_negative)
    }

    pub(super) fn statistics(&self) -> Statistics {
        match self.number_type {
            DataType::Int32 | DataType::UInt32 => self.statistics_as(top).into(),
            DataType::Int64 | DataType::UInt64 => self.statistics_as(|bits| bits).into(),
            DataType::Float32 => self.statistics_as(|bits| f32::from_bits(top(bits).cast_unsigned())).into(),
            _ => self.statistics_as(|bits| f64::from_bits(bits.cast_unsigned())).into(),
        }
    }

    fn statistics_as<T>(&self, number_of: impl Fn(i64) -> T) -> ValueStatistics<T> {
        let end = |key| (self.least <= self.greatest).then(|| number_of(self.flip(key)));
        ValueStatistics::new(end(self.least), end(self.greatest), None, Some(0), false)
            .with_nan_count(self.number_type.is_floating().then_some(self.nans))
            .with_backwards_compatible_min_max(self.number_type.is_signed_integer())
    }
}

fn top(bits: i64) -> i32 {
    (bits >> 32) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes of the least and the greatest number, and the count of NaNs.
    fn found<const N: usize>(number_type: DataType, numbers: &[[u8; N]]) -> (Option<Vec<u8>>, Option<u64>) {
        let mut extremes = Extremes::new(&number_type).unwrap();
        extremes.include(numbers.as_flattened());
        let statistics = extremes.statistics();
        let ends = statistics.min_bytes_opt().zip(statistics.max_bytes_opt());
        (ends.map(|(least, greatest)| [least, greatest].concat()), statistics.nan_count_opt())
    }

    macro_rules! assert_found {
        ($variant:ident, $type:ty: $numbers:expr => $ends:expr, $nans:expr) => {
            let expected = $ends.map(<$type>::to_le_bytes).concat();
            assert_eq!(found(DataType::$variant, &$numbers.map(<$type>::to_le_bytes)), (Some(expected), $nans));
        };
    }

    #[test]
    fn each_type_has_its_own_order() {
        assert_found!(Int32, i32: [3, -1, i32::MIN, 7] => [i32::MIN, 7], None);
        assert_found!(UInt32, u32: [3, u32::MAX, 2] => [2, u32::MAX], None);
        assert_found!(Int64, i64: [i64::MAX, i64::MIN, 0] => [i64::MIN, i64::MAX], None);
        assert_found!(UInt64, u64: [u64::MAX] => [u64::MAX, u64::MAX], None);
        assert_found!(Float32, f32: [-1.0, -2.0, -1.5] => [-2.0, -1.0], Some(0));
        assert_found!(Float64, f64: [0.0, -0.0] => [-0.0, 0.0], Some(0));
    }

    #[test]
    fn one_number_in_a_later_run_is_not_missed() {
        let with_one = |odd: f32| std::array::from_fn::<_, 300, _>(|index| if index == 200 { odd } else { -1.0 });
        assert_found!(Float32, f32: with_one(-1.5) => [-1.5, -1.0], Some(0));
        assert_found!(Float32, f32: with_one(-0.5) => [-1.0, -0.5], Some(0));
        assert_found!(Float32, f32: with_one(f32::NAN) => [-1.0, -1.0], Some(1));
    }

    #[test]
    fn infinities_are_ends_and_nans_are_counted() {
        let ends = [f32::NEG_INFINITY, f32::INFINITY];
        assert_found!(Float32, f32: [f32::NAN, ends[1], -f32::NAN, ends[0]] => ends, Some(2));
        assert_eq!(found(DataType::Float64, &[f64::NAN.to_le_bytes()]), (None, Some(1)));
    }
}
