//! Natural order: `run_2` before `run_10`.

use std::cmp::Ordering;
use std::path::Path;

/// Orders paths naturally, and those that are then equal by their bytes.
pub(super) fn by_path(a: &Path, b: &Path) -> Ordering {
    natural_order(a.as_os_str().as_encoded_bytes(), b.as_os_str().as_encoded_bytes()).then_with(|| a.cmp(b))
}

/// Compares runs of digits as whole numbers, and letters without their case.
fn natural_order(mut a: &[u8], mut b: &[u8]) -> Ordering {
    fn digits<'a>(text: &mut &'a [u8]) -> &'a [u8] {
        let (run, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        *text = rest;
        &run[run.iter().take_while(|&&digit| digit == b'0').count()..]
    }
    while let (Some(first), Some(second)) = (a.first(), b.first()) {
        let order = if first.is_ascii_digit() && second.is_ascii_digit() {
            let (first, second) = (digits(&mut a), digits(&mut b));
            (first.len(), first).cmp(&(second.len(), second))
        } else {
            (a, b) = (&a[1..], &b[1..]);
            first.to_ascii_lowercase().cmp(&second.to_ascii_lowercase())
        };
        if order.is_ne() {
            return order;
        }
    }
    a.len().cmp(&b.len())
}
