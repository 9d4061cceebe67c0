//! Finds bytes in text 64 at a time, as the bits of a mask, and turns those bits into offsets.

use crate::block::with_best_instructions;

/// The bytes that one mask covers. Bit `i` stands for byte `i`.
pub(super) const BLOCK: usize = 64;

/// A set of bytes, as ranges that include both ends.
type ByteRanges<const N: usize> = [(u8, u8); N];

/// The space, the tab, the line ends, and the two controls between them.
const BLANKS: ByteRanges<2> = [(b' ', b' '), (b'\t', b'\r')];

#[inline]
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A bit for each of the bytes that lies in one of the ranges.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn matches_16<const N: usize>(bytes: &[u8; 16], ranges: ByteRanges<N>) -> u16 {
    use std::arch::x86_64::*;

    let bytes: __m128i = bytemuck::cast(*bytes);
    // SAFETY: these functions work on registers and touch no memory. All they need is SSE2, which is part of x86-64.
    unsafe {
        let mut found = _mm_setzero_si128();
        for (low, high) in ranges {
            let above_low = _mm_sub_epi8(bytes, _mm_set1_epi8(low as i8));
            let clamped = _mm_min_epu8(above_low, _mm_set1_epi8((high - low) as i8));
            found = _mm_or_si128(found, _mm_cmpeq_epi8(clamped, above_low));
        }
        _mm_movemask_epi8(found) as u16
    }
}

#[cfg(not(target_arch = "x86_64"))]
use portable_matches_16 as matches_16;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
fn portable_matches_16<const N: usize>(bytes: &[u8; 16], ranges: ByteRanges<N>) -> u16 {
    /// Multiplying by it moves the lowest bit of each of eight bytes into the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let is_within = |byte: u8| ranges.iter().fold(false, |found, &(low, high)| found | (low..=high).contains(&byte));
    let flags = u128::from_le_bytes(bytes.map(|byte| u8::from(is_within(byte))));
    let gather = |flags: u64| (flags.wrapping_mul(GATHER) >> 56) as u16;
    gather(flags as u64) | gather((flags >> 64) as u64) << 8
}

/// A bit for each of 32 or 64 bytes that lies in one of the ranges.
#[inline(always)]
pub(super) fn matches<const LEN: usize, const N: usize>(bytes: &[u8; LEN], ranges: ByteRanges<N>) -> u64 {
    let mut mask = 0;
    // In pairs, which the compiler makes into single instructions where it has AVX2.
    for (index, [low, high]) in bytes.as_chunks().0.as_chunks().0.iter().enumerate() {
        let pair = u32::from(matches_16(low, ranges)) | u32::from(matches_16(high, ranges)) << 16;
        mask |= u64::from(pair) << (32 * index);
    }
    mask
}

/// Hands each block to `visit`, with its offset, until that returns `false`. The last is filled up with `filler`.
///
/// There is always a last block, so that the end of the text is seen as a change to the filler. What `visit` owns can
/// stay in registers, and what it borrows cannot.
#[inline(always)]
pub(super) fn for_each_block(text: &[u8], filler: u8, visit: impl FnMut(usize, &[u8; BLOCK]) -> bool) {
    let (blocks, rest) = text.as_chunks();
    let mut last = [filler; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    with_best_instructions(
        #[inline(always)]
        || {
            let mut visit = visit;
            for index in 0..blocks.len() + 1 {
                if !visit(index * BLOCK, blocks.get(index).unwrap_or(&last)) {
                    return;
                }
            }
        },
    );
}

/// Appends the offsets that the bits of `mask` stand for.
#[inline(always)]
pub(super) fn push_offsets(mut mask: u64, block: usize, offsets: &mut Vec<u32>) {
    // Writing a fixed number and taking back the surplus avoids a branch that no processor could predict.
    const AT_ONCE: usize = 8;
    let len = offsets.len() + mask.count_ones() as usize;
    while mask != 0 {
        let next: [u32; AT_ONCE] = std::array::from_fn(|_| {
            let offset = (block as u32).wrapping_add(mask.trailing_zeros());
            mask &= mask.wrapping_sub(1);
            offset
        });
        offsets.extend_from_slice(&next);
    }
    offsets.truncate(len);
}

/// Appends the start and the end of each word.
pub(super) fn push_word_bounds(text: &[u8], bounds: &mut Vec<u32>) {
    let mut was_blank = 1;
    for_each_block(
        text,
        b' ',
        #[inline(always)]
        move |offset, block| {
            let blanks = matches(block, BLANKS);
            push_offsets(blanks ^ (blanks << 1 | was_blank), offset, bounds);
            was_blank = blanks >> (BLOCK - 1);
            true
        },
    );
}

/// How many of something a text has, up to a limit, and the offset of the last that was counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Count {
    pub found: usize,
    pub last: usize,
}

#[inline(always)]
fn count(text: &[u8], most: usize, mut mask_of: impl FnMut(&[u8; BLOCK]) -> u64) -> Count {
    let mut count = Count::default();
    // No mask has a bit for this filler, nor for the change to it.
    for_each_block(text, b'x', |offset, block| {
        let mut mask = mask_of(block);
        let mut bits = mask.count_ones() as usize;
        while bits > most - count.found {
            mask ^= 1 << mask.ilog2();
            bits -= 1;
        }
        if mask != 0 {
            count = Count { found: count.found + bits, last: offset + mask.ilog2() as usize };
        }
        count.found < most
    });
    count
}

/// Counts the blanks that directly follow a word, up to `most`. A word that runs to the end of the text has none.
pub(super) fn count_word_ends(text: &[u8], most: usize) -> Count {
    let mut was_blank = 1;
    count(text, most, |block| {
        let blanks = matches(block, BLANKS);
        let ends = blanks & !(blanks << 1 | was_blank);
        was_blank = blanks >> (BLOCK - 1);
        ends
    })
}

/// Counts the first bytes of line ends, up to `most`. Each of LF, CRLF and a lone CR is one.
pub(super) fn count_line_ends(text: &[u8], most: usize) -> Count {
    let mut was_return = 0;
    count(text, most, |block| {
        let returns = matches(block, [(b'\r', b'\r')]);
        let feeds = matches(block, [(b'\n', b'\n')]) & !(returns << 1 | was_return);
        was_return = returns >> (BLOCK - 1);
        returns | feeds
    })
}

/// The offsets at which any of a few bytes stand in a text, in order.
///
/// Where they are only a number apart, this is several times faster than a search for each.
///
/// ```
/// let stops = codec_runtime::text::Stops::new(b"1.5,20\n3", [b',', b'\n']);
/// assert_eq!(stops.collect::<Vec<_>>(), [3, 6]);
/// ```
#[derive(Debug)]
pub struct Stops<'a, const N: usize> {
    text: &'a [u8],
    bytes: [u8; N],
    /// The part of the text that was searched last.
    searched: std::ops::Range<usize>,
    /// The offsets in that part.
    found: Vec<u32>,
    taken: usize,
}

impl<'a, const N: usize> Stops<'a, N> {
    /// Nothing is searched yet.
    pub fn new(text: &'a [u8], bytes: [u8; N]) -> Self {
        Self { text, bytes, searched: 0..0, found: Vec::new(), taken: 0 }
    }

    /// Searches on until it finds a stop. `None` at the end of the text.
    #[inline(never)]
    fn search(&mut self) -> Option<()> {
        /// Short, so that the text is still in the first cache when the caller looks at it.
        const STRETCH: usize = 4096;
        let bytes = self.bytes;
        let mut found = std::mem::take(&mut self.found);
        found.clear();
        while found.is_empty() && self.searched.end < self.text.len() {
            self.searched = self.searched.end..self.text.len().min(self.searched.end + STRETCH);
            let stretch = &self.text[self.searched.clone()];
            for_each_block(
                stretch,
                0,
                #[inline(always)]
                |offset, block| {
                    push_offsets(matches(block, bytes.map(|byte| (byte, byte))), offset, &mut found);
                    true
                },
            );
            // The filler may be one of the bytes.
            found.truncate(found.partition_point(|&offset| (offset as usize) < stretch.len()));
        }
        self.found = found;
        self.taken = 0;
        (!self.found.is_empty()).then_some(())
    }
}

impl<const N: usize> Iterator for Stops<'_, N> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.taken >= self.found.len() {
            self.search()?;
        }
        let offset = self.found[self.taken];
        self.taken += 1;
        Some(self.searched.start + offset as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts() -> impl Iterator<Item = Vec<u8>> {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet = b"  \t\r\n\n,12ab\0\xff";
        (0..200).chain([4095, 4096, 9000]).map(move |len| (0..len).map(|_| alphabet[random.usize(..13)]).collect())
    }

    #[test]
    fn both_kinds_of_mask_agree() {
        for first in 0..=255_u8 {
            let bytes = std::array::from_fn(|index| first.wrapping_add(3 * index as u8));
            let ranges = [(b'0', b'9'), (0xf0, 0xff), (0, 0)];
            assert_eq!(matches_16(&bytes, ranges), portable_matches_16(&bytes, ranges));
        }
    }

    #[test]
    fn masks_find_what_a_loop_over_the_bytes_finds() {
        for text in texts() {
            let offsets = |test: &dyn Fn(u8, u8) -> bool| -> Vec<usize> {
                let before = |offset: usize| if offset == 0 { b' ' } else { text[offset - 1] };
                (0..text.len()).filter(|&offset| test(before(offset), text[offset])).collect()
            };
            assert!(Stops::new(&text, [b',', 0]).eq(offsets(&|_, byte| byte == b',' || byte == 0)));

            let mut bounds = Vec::new();
            push_word_bounds(&text, &mut bounds);
            let words = bounds.chunks(2).map(|word| &text[word[0] as usize..word[1] as usize]);
            assert!(words.eq(text.split(|&byte| is_blank(byte)).filter(|word| !word.is_empty())));

            let word_ends = offsets(&|before, byte| is_blank(byte) && !is_blank(before));
            let line_ends = offsets(&|before, byte| byte == b'\r' || (byte == b'\n' && before != b'\r'));
            for most in [1, 7, 30, usize::MAX] {
                let expected = |ends: &[usize]| {
                    let ends = &ends[..ends.len().min(most)];
                    Count { found: ends.len(), last: ends.last().copied().unwrap_or(0) }
                };
                assert_eq!(count_word_ends(&text, most), expected(&word_ends));
                assert_eq!(count_line_ends(&text, most), expected(&line_ends));
            }
        }
    }
}
