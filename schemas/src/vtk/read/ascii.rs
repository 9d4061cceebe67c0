//! An array as decimal text. Its words are counted once, chunk by chunk, and then any of them can be parsed in place.

use std::ops::Range;
use std::sync::OnceLock;

use codec_runtime::format::Source;
use codec_runtime::text::{excerpt, parse_leading_number};
use codec_runtime::{Element, Error, Limits, Result};
use rayon::prelude::*;

use crate::vtk::vocabulary::{NUMBER_TYPES, word_for};
use crate::vtk::xml::line_at;

/// A word belongs to the chunk that it starts in.
const CHUNK_BYTES: usize = 128 << 10;
/// Longer than the exact decimal expansion of any double.
const LONGEST_WORD: usize = 2048;

pub struct Ascii {
    source: Source,
    text: Range<u64>,
    /// The number of words before each chunk, and then of all.
    starts: OnceLock<Vec<usize>>,
}

impl Ascii {
    pub fn new(source: &Source, text: Range<u64>) -> Self {
        Self { source: source.clone(), text, starts: OnceLock::new() }
    }

    /// The most words that a text of this length can have.
    pub fn capacity(&self) -> u64 {
        (self.text.end - self.text.start).div_ceil(2)
    }

    /// The text with a blank before each sign that follows a digit, or `None` if there is no such sign.
    ///
    /// Fortran's fixed widths can leave none, as in `+0.15E+01-0.25E+01`. Fortran also writes 1e-100 as `1.0-100`, so
    /// this is right only where it gives exactly the numbers that are due.
    pub fn with_blanks_before_signs(&self, limits: &Limits) -> Result<Option<Self>> {
        let len = self.text.end - self.text.start;
        limits.check_frame_bytes(len.saturating_mul(3))?;
        let text = self.source.read_vec(self.text.start, len)?;
        // The text of an array never starts at offset 0, and reading it relies on that.
        let mut spaced = vec![b' '];
        for &byte in &text {
            if matches!((spaced.last(), byte), (Some(b'0'..=b'9' | b'.'), b'+' | b'-')) {
                spaced.push(b' ');
            }
            spaced.push(byte);
        }
        let end = spaced.len() as u64;
        Ok((end > len + 1).then(|| Self::new(&self.source.with_bytes(spaced), 1..end)))
    }

    pub fn count(&self) -> Result<usize> {
        Ok(self.starts()?.last().copied().unwrap_or(0))
    }

    fn starts(&self) -> Result<&[usize]> {
        if let Some(starts) = self.starts.get() {
            return Ok(starts);
        }
        let chunks = (self.text.end - self.text.start).div_ceil(CHUNK_BYTES as u64) as usize;
        let count = |scratch: &mut Vec<u8>, chunk| self.fetch(chunk, 0, scratch).map(count_word_starts);
        let counts: Vec<usize> = (0..chunks).into_par_iter().map_init(Vec::new, count).collect::<Result<_>>()?;
        let sums = counts.into_iter().scan(0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        Ok(self.starts.get_or_init(|| [0].into_iter().chain(sums).collect()))
    }

    fn offset_of(&self, chunk: usize) -> u64 {
        self.text.start + chunk as u64 * CHUNK_BYTES as u64
    }

    /// A chunk, after the byte that precedes it and before `overhang` more.
    fn fetch<'a>(&self, chunk: usize, overhang: usize, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let start = self.offset_of(chunk);
        scratch.resize(1 + (self.text.end - start).min((CHUNK_BYTES + overhang) as u64) as usize, 0);
        self.source.read_at(start - 1, scratch)?;
        if chunk == 0 {
            scratch[0] = b' ';
        }
        Ok(scratch)
    }

    /// Fills `room` with the numbers from the `first` on. The text has to have that many.
    pub fn read<T: Element>(&self, first: usize, mut room: &mut [T]) -> Result<()> {
        let starts = self.starts()?;
        let end = first + room.len();
        let mut jobs = Vec::new();
        for chunk in starts.partition_point(|&start| start <= first) - 1..starts.partition_point(|&start| start < end) {
            let words = starts[chunk].max(first)..starts[chunk + 1].min(end);
            jobs.extend(room.split_off_mut(..words.len()).map(|room| (chunk, words.start - starts[chunk], room)));
        }
        let parse = |scratch: &mut Vec<u8>, (chunk, skipped, room)| self.parse_chunk(chunk, skipped, room, scratch);
        jobs.into_par_iter().map_init(Vec::new, parse).find_map_first(Result::err).map_or(Ok(()), Err)
    }

    fn parse_chunk<T: Element>(
        &self,
        chunk: usize,
        skipped: usize,
        room: &mut [T],
        scratch: &mut Vec<u8>,
    ) -> Result<()> {
        let text = self.fetch(chunk, LONGEST_WORD, scratch)?;
        // The first byte is a blank, or part of a word of the chunk before.
        let mut rest = after_word(text);
        (0..skipped).for_each(|_| rest = after_word(rest.trim_ascii_start()));
        for number in room {
            rest = rest.trim_ascii_start();
            match parse_leading_number(rest) {
                Some((parsed, len)) if len < LONGEST_WORD && rest.get(len).is_none_or(u8::is_ascii_whitespace) => {
                    (*number, rest) = (parsed, rest.get(len + 1..).unwrap_or_default());
                }
                _ => {
                    let offset = self.offset_of(chunk) - 1 + (text.len() - rest.len()) as u64;
                    let word = &rest[..rest.len() - after_word(rest).len()];
                    return Err(no_number::<T>(word).at_line(line_at(&self.source, offset)));
                }
            }
        }
        Ok(())
    }

    /// The error for the first word that is no number, which says more than a wrong count does.
    pub fn first_fault<T: Element>(&self) -> Result<()> {
        let starts = self.starts()?;
        let (mut scratch, mut room) = (Vec::new(), Vec::new());
        starts.windows(2).enumerate().try_for_each(|(chunk, words)| {
            room.resize(words[1] - words[0], T::default());
            self.parse_chunk(chunk, 0, &mut room, &mut scratch)
        })
    }
}

fn after_word(text: &[u8]) -> &[u8] {
    &text[text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len())..]
}

/// The words that start after the first byte.
fn count_word_starts(text: &[u8]) -> usize {
    // No branches, and sums that fit a byte, so that the compiler handles a vector of bytes at a time.
    let is_blank = |byte: u8| (byte == b' ') | ((byte.wrapping_sub(b'\t') < 5) & (byte != 0x0b));
    let count = |(before, bytes): (&[u8], &[u8])| {
        let starts = before.iter().zip(bytes).map(|(&before, &byte)| u8::from(is_blank(before) & !is_blank(byte)));
        usize::from(starts.fold(0, u8::wrapping_add))
    };
    text.chunks(256).zip(text[1..].chunks(256)).map(count).sum()
}

fn no_number<T: Element>(word: &[u8]) -> Error {
    if word.is_empty() {
        return Error::truncated("the file changed while it was read");
    }
    let name = word_for(NUMBER_TYPES, T::DTYPE);
    let error = Error::invalid(format_args!("{} is not a number that {name} can hold", excerpt(word)));
    match word {
        [b'&', ..] => error.with_hint("entities are never expanded"),
        _ if word.contains(&b',') || word.contains(&b';') => {
            error.with_hint("numbers have a decimal point, and only blanks separate them")
        }
        _ => error,
    }
}
