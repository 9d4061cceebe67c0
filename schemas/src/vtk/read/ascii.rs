//! An array as decimal text. Its words are counted once, and then any of them can be parsed.

use std::ops::Range;
use std::sync::OnceLock;

use codec_runtime::format::{Buffers, Source};
use codec_runtime::text::{BadField, TextBlock, TextColumn, TextFile, excerpt};
use codec_runtime::{DType, Error, Limits, Result, Values};

use crate::vtk::vocabulary::{NUMBER_TYPES, word_for};

pub struct Ascii {
    source: Source,
    limits: Limits,
    text: Range<u64>,
    words: OnceLock<TextBlock>,
}

impl Ascii {
    pub fn new(source: &Source, text: Range<u64>, limits: &Limits) -> Self {
        Self { source: source.clone(), limits: *limits, text, words: OnceLock::new() }
    }

    /// The most words that a text of this length can have.
    pub fn capacity(&self) -> u64 {
        (self.text.end - self.text.start).div_ceil(2)
    }

    /// The text with a blank before each sign that follows a digit, or `None` if there is no such sign.
    ///
    /// Fortran's fixed widths can leave none, as in `+0.15E+01-0.25E+01`. Fortran also writes 1e-100 as `1.0-100`, so
    /// this is right only where it gives exactly the numbers that are due.
    pub fn with_blanks_before_signs(&self) -> Result<Option<Self>> {
        let len = self.text.end - self.text.start;
        self.limits.check_frame_bytes(len.saturating_mul(3))?;
        let mut spaced = Vec::new();
        for byte in self.source.read_vec(self.text.start, len)? {
            if matches!((spaced.last(), byte), (Some(b'0'..=b'9' | b'.'), b'+' | b'-')) {
                spaced.push(b' ');
            }
            spaced.push(byte);
        }
        let end = spaced.len() as u64;
        Ok((end > len).then(|| Self::new(&self.source.with_bytes(spaced), 0..end, &self.limits)))
    }

    pub fn count(&self) -> Result<usize> {
        Ok(self.words()?.len())
    }

    fn words(&self) -> Result<&TextBlock> {
        if let Some(words) = self.words.get() {
            return Ok(words);
        }
        let words = TextBlock::all_words(TextFile::new(self.source.clone(), &self.limits), self.text.clone())?;
        Ok(self.words.get_or_init(|| words.explaining(no_number)))
    }

    /// Fills `values` with the numbers from the `first` on. The text has to have that many.
    pub fn read(&self, first: usize, values: &mut Values) -> Result<()> {
        let words = first..first + values.len();
        let column = TextColumn::numbers("", values.dtype(), [0]);
        // The load takes this memory, and hands it back filled.
        let mut buffers = Buffers::default();
        buffers.put(std::mem::replace(values, Values::empty(column.info().dtype)));
        *values = self.words()?.load(words, &[&column], &mut buffers)?.remove(0).into_values();
        Ok(())
    }

    /// The error for the first word that is no number, which says more than a wrong count does.
    pub fn first_fault(&self, dtype: DType) -> Result<()> {
        let table = self.words()?.table("", vec![TextColumn::numbers("", dtype, [0])])?;
        table.for_each_batch(|_, _| Ok(()))
    }
}

fn no_number(word: BadField<'_>) -> Error {
    let name = word_for(NUMBER_TYPES, word.column.dtype);
    let error = Error::invalid(format_args!("{} is not a number that {name} can hold", excerpt(word.text)));
    match word.text {
        [b'&', ..] => error.with_hint("entities are never expanded"),
        text if text.contains(&b',') || text.contains(&b';') => {
            error.with_hint("numbers have a decimal point, and only blanks separate them")
        }
        _ => error,
    }
}
