//! Natural order: `run_2` before `run_10`.
//!
//! The order decides the numbers of frames, so it may never change. That rules out the crates for it: `natord` reads
//! leading zeros as a fraction, and `alphanumeric-sort` minds case and orders `01` after `1`.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use super::sequences::shape_of;

/// Cuts a list where two neighbours differ in more than their numbers, and orders each piece naturally.
///
/// A shell puts `run_10` before `run_2`, which nobody means. Any other order is the user's own.
pub(super) fn series_in(paths: Vec<PathBuf>) -> Vec<Vec<PathBuf>> {
    let mut all: Vec<Vec<PathBuf>> = Vec::new();
    let mut last_shape = Vec::new();
    for path in paths {
        let shape: Vec<String> = path.iter().map(|name| shape_of(Path::new(name))).collect();
        match all.last_mut() {
            Some(series) if shape == last_shape => series.push(path),
            _ => all.push(vec![path]),
        }
        last_shape = shape;
    }
    for series in &mut all {
        series.sort_by(|a, b| by_path(a, b));
    }
    all
}

/// Orders paths naturally, and those that are then equal by their bytes.
pub(super) fn by_path(a: &Path, b: &Path) -> Ordering {
    natural_order(a.as_os_str().as_encoded_bytes(), b.as_os_str().as_encoded_bytes()).then_with(|| a.cmp(b))
}

/// Compares runs of digits as whole numbers, and letters without their case.
fn natural_order(mut a: &[u8], mut b: &[u8]) -> Ordering {
    while let (Some(first), Some(second)) = (a.first(), b.first()) {
        let order = if first.is_ascii_digit() && second.is_ascii_digit() {
            let first = take_number(&mut a);
            let second = take_number(&mut b);
            // Compared as text, so that no number is too long.
            first.len().cmp(&second.len()).then(first.cmp(second))
        } else {
            a = &a[1..];
            b = &b[1..];
            first.to_ascii_lowercase().cmp(&second.to_ascii_lowercase())
        };
        if order.is_ne() {
            return order;
        }
    }
    a.len().cmp(&b.len())
}

/// Takes the digits off the start of a text, and returns them without leading zeros.
fn take_number<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let len = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (digits, rest) = text.split_at(len);
    *text = rest;
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    &digits[zeros..]
}
