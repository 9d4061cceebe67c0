//! The order in which a column's values put the rows.

use rayon::prelude::*;

use crate::block::ROWS_WORTH_THREADS;
use crate::memory::zeroed;
use crate::model::Exact;
use crate::{Column, Element, Result, with_values};

/// Ids with gaps are still placed directly, as long as they span no more than this many numbers for each row.
const MOST_PLACES_PER_ROW: u64 = 4;

/// The rows of a scalar column from its least value to its greatest, or `None` if they are in that order already.
///
/// Equal values keep their order, NaN comes last, and labels go by their texts.
pub(super) fn order_of(column: &Column) -> Result<Option<Vec<usize>>> {
    let keys = keys_of(column)?;
    if keys.is_sorted() {
        return Ok(None);
    }
    Ok(Some(match by_placing(&keys)? {
        Some(order) => order,
        None => by_comparing(&keys)?,
    }))
}

/// For each row, a number that compares with the others as the row's value does.
pub(crate) fn keys_of(column: &Column) -> Result<Vec<u64>> {
    let mut keys = zeroed(column.len())?;
    if let (Some(labels), Some(codes)) = (column.labels(), column.as_slice::<u32>()) {
        let mut texts: Vec<&String> = labels.iter().collect();
        texts.sort_unstable();
        let ranks: Vec<usize> = labels.iter().map(|label| texts.partition_point(|&text| text < label)).collect();
        for (key, &code) in keys.iter_mut().zip(codes) {
            *key = ranks[code as usize] as u64;
        }
        return Ok(keys);
    }
    with_values!(column.values(), numbers => fill_keys(numbers, &mut keys));
    Ok(keys)
}

fn fill_keys<T: Element>(numbers: &[T], keys: &mut [u64]) {
    const SIGN: u64 = 1 << 63;
    // Binary dumps store ids as floats, whose bits would lie too far apart to be placed.
    let is_whole = |number: &T| number.to_f64() as i32 as f64 == number.to_f64();
    let are_whole = T::DTYPE.is_float() && numbers.iter().all(is_whole);
    for (key, &number) in keys.iter_mut().zip(numbers) {
        *key = match number.exact() {
            Exact::Unsigned(value) => value,
            Exact::Signed(value) => value as u64 ^ SIGN,
            Exact::Float(value) if are_whole => value as i64 as u64 ^ SIGN,
            Exact::Float(value) if value.is_nan() => u64::MAX,
            Exact::Float(value) if value < 0.0 => !value.to_bits(),
            Exact::Float(value) => value.to_bits() | SIGN,
        };
    }
}

/// Puts each row straight into its key's place. `None` if the keys lie far apart or repeat.
fn by_placing(keys: &[u64]) -> Result<Option<Vec<usize>>> {
    let least = keys.iter().copied().min().unwrap_or(0);
    let span = keys.iter().copied().max().unwrap_or(0) - least;
    if span / MOST_PLACES_PER_ROW >= keys.len() as u64 {
        return Ok(None);
    }
    // Rows count from 1 here, so that 0 is a place without a row.
    let mut places: Vec<usize> = zeroed(span as usize + 1)?;
    for (row, key) in keys.iter().enumerate() {
        places[(key - least) as usize] = row + 1;
    }
    places.retain(|&row| row > 0);
    for row in &mut places {
        *row -= 1;
    }
    Ok((places.len() == keys.len()).then_some(places))
}

fn by_comparing(keys: &[u64]) -> Result<Vec<usize>> {
    let mut pairs: Vec<[u64; 2]> = zeroed(keys.len())?;
    for (row, pair) in pairs.iter_mut().enumerate() {
        *pair = [keys[row], row as u64];
    }
    let by_key_and_row = |&[key, row]: &[u64; 2]| (key, row);
    if pairs.len() < ROWS_WORTH_THREADS {
        pairs.sort_unstable_by_key(by_key_and_row);
    } else {
        pairs.par_sort_unstable_by_key(by_key_and_row);
    }
    Ok(pairs.into_iter().map(|[_, row]| row as usize).collect())
}
