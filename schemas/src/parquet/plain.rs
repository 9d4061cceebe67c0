//! Pages that hold numbers as a column does, which need no decoder.

use arrow_schema::{DataType, Field};
use codec_runtime::Result;
use codec_runtime::format::zeroed;
use parquet::basic::{Encoding, Type};
use parquet::schema::types::ColumnDescriptor;

use super::expansion::read_body;
use super::levels::{all_repeat, are_even_lists};
use super::pages::{PageHeader, PageHeaders, PageKind};
use crate::arrow::common::PlainNumbers;

/// How a column lies in its pages.
#[derive(Clone, Copy)]
pub(super) struct PlainShape {
    number_bytes: usize,
    width: usize,
    is_list: bool,
    /// The definition level of a number that is not null.
    present: u8,
}

impl PlainShape {
    /// `None` unless the field has numbers, or lists of them, that Parquet stores at their own size.
    pub(super) fn of(field: &Field, stored: &ColumnDescriptor, width: usize) -> Option<Self> {
        use DataType::*;
        let (number, is_list) = match field.data_type() {
            FixedSizeList(item, len) if usize::try_from(*len) == Ok(width) => (item.data_type(), true),
            List(item) | LargeList(item) => (item.data_type(), true),
            scalar => (scalar, false),
        };
        let number_bytes = match (number, stored.physical_type()) {
            (Int32 | UInt32, Type::INT32) | (Float32, Type::FLOAT) => 4,
            (Int64 | UInt64, Type::INT64) | (Float64, Type::DOUBLE) => 8,
            _ => return None,
        };
        // An extension type, such as a tensor, may give the numbers another order.
        let is_as_stored = cfg!(target_endian = "little") && field.extension_type_name().is_none();
        let present = stored.max_def_level().try_into().ok()?;
        let shape = Self { number_bytes, width, is_list, present };
        (is_as_stored && stored.max_rep_level() == i16::from(is_list)).then_some(shape)
    }

    /// The length of the levels at the start of a page's body, if they show whole rows without nulls.
    fn levels_len(self, page: &PageHeader, body: &[u8]) -> Option<usize> {
        let mut rest = body;
        let mut next_levels = |stated_len: u64, encoding: u64, are_stored: bool| {
            if page.kind == PageKind::DataV2 || !are_stored {
                return rest.split_off(..stated_len as usize);
            }
            // In version 1 the levels follow their length.
            if encoding != Encoding::RLE as u64 {
                return None;
            }
            let len = u32::from_le_bytes(*rest.split_off(..4)?.as_array()?);
            rest.split_off(..len as usize)
        };
        let repetition = next_levels(page.repetition_len, page.repetition_encoding, self.is_list)?;
        let definition = next_levels(page.definition_len, page.definition_encoding, self.present > 0)?;
        let count = page.values as usize;
        let has_no_nulls = self.present == 0 || all_repeat(definition, count, self.present);
        let has_whole_rows = !self.is_list || are_even_lists(repetition, count, self.width);
        (has_no_nulls && has_whole_rows).then_some(body.len() - rest.len())
    }
}

/// The numbers of a column chunk, for as long as its pages are plain.
pub(super) struct PlainPages {
    headers: PageHeaders,
    shape: PlainShape,
    /// The bytes of numbers to pass over before any are handed out.
    skipped: u64,
    /// The body of the page that is being handed out, and how much of it is done.
    body: Vec<u8>,
    done: usize,
}

impl PlainPages {
    pub(super) fn new(headers: PageHeaders, shape: PlainShape, first_row: usize) -> Self {
        let skipped = first_row as u64 * (shape.width * shape.number_bytes) as u64;
        Self { headers, shape, skipped, body: Vec::new(), done: 0 }
    }

    /// Reads the next page, into the front of `target` if it is all numbers and fits. Says whether it is plain.
    fn read_page(&mut self, target: &mut &mut [u8]) -> Result<bool> {
        let Some(page) = self.headers.next().transpose()? else { return Ok(false) };
        if page.kind == PageKind::Dictionary || page.encoding != Encoding::PLAIN as u64 {
            return Ok(false);
        }
        let numbers_len = page.values * self.shape.number_bytes as u64;
        // Only the levels tell how many rows a page of lists has.
        if !self.shape.is_list && numbers_len <= self.skipped {
            self.skipped -= numbers_len;
            return Ok(true);
        }
        let body_len = page.body_len()?;
        let has_only_numbers = self.shape.present == 0 && page.levels_len() == 0 && body_len as u64 == numbers_len;
        if has_only_numbers
            && self.skipped == 0
            && let Some(room) = target.split_off_mut(..body_len)
        {
            read_body(self.headers.source(), &page, room)?;
            return Ok(true);
        }
        if self.body.capacity() < body_len {
            self.body = zeroed(body_len)?;
        }
        self.body.resize(body_len, 0);
        read_body(self.headers.source(), &page, &mut self.body)?;
        let Some(levels_len) = self.shape.levels_len(&page, &self.body) else { return Ok(false) };
        let passed = self.skipped.min(numbers_len);
        self.skipped -= passed;
        self.done = levels_len + passed as usize;
        Ok((body_len - levels_len) as u64 == numbers_len)
    }
}

impl PlainNumbers for PlainPages {
    fn fill(&mut self, mut target: &mut [u8]) -> Result<bool> {
        while !target.is_empty() {
            let ready = &self.body[self.done..];
            let count = ready.len().min(target.len());
            let (filled, rest) = target.split_at_mut(count);
            filled.copy_from_slice(&ready[..count]);
            target = rest;
            self.done += count;
            if !target.is_empty() && !self.read_page(&mut target)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
