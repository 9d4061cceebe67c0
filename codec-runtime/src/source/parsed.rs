//! A struct that has been parsed, with what its bytes hold and its fields do not.

use std::ops::Range;

use binrw::{BinRead, Endian};

use super::Input;
use crate::Result;

/// A longer gap is reported without a look at it, since a skeleton is to be read quickly.
const LONGEST_CHECKED_GAP: u64 = 64 << 10;
/// A struct that jumps about can leave any number of gaps.
const MOST_LISTED_GAPS: usize = 8;

pub(crate) struct Parsed<T> {
    pub value: T,
    pub end: u64,
    /// For [`StoredFrame::omitted`](crate::format::StoredFrame::omitted).
    pub omitted: Vec<String>,
}

impl<T: BinRead> Parsed<T> {
    pub(crate) fn at(input: &Input, offset: u64, endian: Endian, args: T::Args<'_>) -> Result<Self> {
        let (value, trace) = super::skeleton::parse(input, offset, endian, args)?;
        let mut omitted = trace.omitted;
        omitted.extend(describe_gaps(input, offset..trace.end, trace.covered)?);
        Ok(Self { value, end: trace.end, omitted })
    }

    /// Like [`at`](Self::at), for a struct whose fields lie among the bytes of others, which it does not omit.
    pub(crate) fn scattered(input: &Input, offset: u64, endian: Endian, args: T::Args<'_>) -> Result<Self> {
        let (value, trace) = super::skeleton::parse(input, offset, endian, args)?;
        Ok(Self { value, end: trace.end, omitted: trace.omitted })
    }
}

/// The bytes of `whole` that no field has covered, unless they are zeros.
fn describe_gaps(input: &Input, whole: Range<u64>, mut covered: Vec<Range<u64>>) -> Result<Option<String>> {
    covered.push(whole.end..whole.end);
    covered.sort_by_key(|range| range.start);
    let mut gaps = Vec::new();
    let mut reached = whole.start;
    for range in covered {
        let gap = reached..range.start.min(whole.end);
        if !gap.is_empty() && !is_blank(input, gap.clone())? {
            gaps.push(format!("{gap:?}"));
        }
        reached = reached.max(range.end);
    }
    if gaps.len() > MOST_LISTED_GAPS {
        gaps.truncate(MOST_LISTED_GAPS);
        gaps.push("others".into());
    }
    Ok((!gaps.is_empty()).then(|| format!("the bytes {}, which the format skips", gaps.join(", "))))
}

fn is_blank(input: &Input, gap: Range<u64>) -> Result<bool> {
    let len = gap.end - gap.start;
    if len > LONGEST_CHECKED_GAP {
        return Ok(false);
    }
    Ok(input.part(gap.clone())?.read_vec(gap.start, len)?.iter().all(|&byte| byte == 0))
}
