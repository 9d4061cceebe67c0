//! Numbers the texts of a column of labels.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::Column;
use crate::error::listing;
use crate::memory::locked;
use crate::{Error, Limits, Result};

/// Up to this many texts, comparing with each is faster than hashing. Most columns have no more.
const FEW_TEXTS: usize = 8;
/// The bytes of a text that a report quotes.
const LONGEST_SHOWN_TEXT: usize = 40;

/// Gives each different text a code, counting from 0 in the order in which they first come.
///
/// A reader makes a column of labels with it. It also joins columns that have different lists.
///
/// ```
/// use codec_runtime::format::Codebook;
/// use codec_runtime::{Column, Limits};
///
/// let mut codebook = Codebook::new(&Limits::default());
/// let mut codes = vec![codebook.code("O")?, codebook.code("H")?];
///
/// let next_batch = Column::new("element", vec![0_u32, 1]).with_labels(["H", "C"])?;
/// codes.extend(codebook.codes_of(&next_batch)?);
///
/// let joined = Column::new("element", codes).with_labels(codebook.labels())?;
/// assert!(joined.texts().unwrap().eq(["O", "H", "H", "C"]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Codebook {
    texts: Vec<String>,
    codes: HashMap<String, u32>,
    /// About how much memory the two take.
    bytes: u64,
    limits: Limits,
}

impl Codebook {
    /// One without texts. It refuses to grow beyond [`Limits::frame_bytes`].
    pub fn new(limits: &Limits) -> Self {
        Self { texts: Vec::new(), codes: HashMap::new(), bytes: 0, limits: *limits }
    }

    /// The code of this text, which is added if it is new.
    #[inline]
    pub fn code(&mut self, text: &str) -> Result<u32> {
        let known = if self.texts.len() <= FEW_TEXTS {
            self.texts.iter().position(|known| known == text).map(|code| code as u32)
        } else {
            self.codes.get(text).copied()
        };
        match known {
            Some(code) => Ok(code),
            None => self.add(text),
        }
    }

    fn add(&mut self, text: &str) -> Result<u32> {
        // A text is held twice, each time with a `String` and the allocator's own header.
        const OVERHEAD: u64 = 48;
        self.bytes += 2 * (text.len() as u64 + OVERHEAD);
        self.limits.check_frame_bytes(self.bytes)?;
        let code = u32::try_from(self.texts.len())?;
        self.texts.push(text.to_owned());
        self.codes.insert(text.to_owned(), code);
        Ok(code)
    }

    /// The rows of a column of labels, in the codes of this book. All its texts are added, in order.
    pub fn codes_of(&mut self, column: &Column) -> Result<Vec<u32>> {
        let (Some(labels), Some(codes)) = (column.labels(), column.as_slice::<u32>()) else {
            return Err(Error::usage("the column has no labels").in_field(column.name()));
        };
        let new_codes: Result<Vec<u32>> = labels.iter().map(|text| self.code(text)).collect();
        let new_codes = new_codes.map_err(|error| error.in_field(column.name()))?;
        Ok(codes.iter().map(|&code| new_codes[code as usize]).collect())
    }

    /// The texts so far, in the order of their codes.
    pub fn labels(&self) -> &[String] {
        &self.texts
    }

    /// Whether a column of `rows` should be left out, now that `sampled` of them have been coded.
    ///
    /// That is so if nearly all its texts differ, and at that rate the list would outgrow
    /// [`Limits::header_bytes`]. Such texts are identifiers or remarks, and no labels.
    pub fn is_too_varied(&self, sampled: usize, rows: usize) -> bool {
        let nearly_all_differ = self.texts.len() as f64 > 0.9 * sampled as f64;
        let expected_bytes = self.bytes as f64 * rows as f64 / sampled.max(1) as f64;
        nearly_all_differ && expected_bytes > self.limits.header_bytes as f64
    }
}

/// A codebook for each table and column, so that a code means the same in every batch and frame. Clones share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Codebooks(Arc<Mutex<HashMap<(String, String), Codebook>>>);

impl Codebooks {
    /// A column of labels as one of plain codes.
    pub(crate) fn codes_of(&self, table: &str, column: &Column, limits: &Limits) -> Result<Column> {
        let mut codebooks = locked(&self.0);
        let key = (table.to_owned(), column.name().to_owned());
        let codebook = codebooks.entry(key).or_insert_with(|| Codebook::new(limits));
        Ok(Column::new(column.name(), codebook.codes_of(column)?))
    }

    /// Gives these labels their codes ahead of the rows, and returns all of the column's labels so far.
    pub(crate) fn extended(
        &self,
        table: &str,
        column: &str,
        labels: &[String],
        limits: &Limits,
    ) -> Result<Vec<String>> {
        let mut codebooks = locked(&self.0);
        let codebook = codebooks.entry((table.to_owned(), column.to_owned())).or_insert_with(|| Codebook::new(limits));
        for label in labels {
            codebook.code(label).map_err(|error| error.in_field(column))?;
        }
        Ok(codebook.labels().to_vec())
    }

    /// Whether any column has been given codes.
    pub(crate) fn are_in_use(&self) -> bool {
        !locked(&self.0).is_empty()
    }

    /// What the codes of a column stand for, in words: `0 is "H", 1 is "O"`.
    pub(crate) fn legend(&self, table: &str, column: &str) -> Option<String> {
        let codebooks = locked(&self.0);
        let labels = codebooks.get(&(table.to_owned(), column.to_owned()))?.labels();
        let entry = |(code, text): (usize, &String)| {
            let start = &text[..text.floor_char_boundary(LONGEST_SHOWN_TEXT)];
            format!("{code} is {start:?}{}", if start.len() < text.len() { "..." } else { "" })
        };
        let entries: Vec<String> = labels.iter().enumerate().map(entry).collect();
        (!entries.is_empty()).then(|| listing(entries.iter().map(String::as_str)))
    }
}
