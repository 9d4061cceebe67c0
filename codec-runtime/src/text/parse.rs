//! The fields of one piece as values, a column at a time, so that each loop has one type and one style of number.

use std::ops::Range;

use super::column::Reading;
use super::plain::with_plain;
use super::short::short_number;
use super::{BadField, Fault, Fields, Syntax, TextBlock, TextColumn, excerpt, parse_number};
use crate::block::with_best_instructions;
use crate::model::{Codebook, Exact};
use crate::{Element, Error, with_dtype};

pub(super) struct PieceParser<'a> {
    pub block: &'a TextBlock,
    pub text: &'a [u8],
    pub fields: &'a Fields,
    /// The row of the block with which the piece begins.
    pub first_row: usize,
    /// The rows of the piece that are wanted.
    pub rows: Range<usize>,
}

impl PieceParser<'_> {
    /// Fills `room`, which is a part of the column's values. Labels get codes of this piece, and come with their book.
    pub(super) fn parse(&self, column: &TextColumn, room: &mut [u8]) -> Result<Option<Codebook>, Fault> {
        match column.reading {
            Reading::Labels => return self.labels(column, bytemuck::cast_slice_mut(room)).map(Some),
            Reading::Flags => self.fill(column, room, |field| flag(&self.text[field]))?,
            Reading::Numbers => {
                with_dtype!(column.info.dtype, T => self.numbers::<T>(column, bytemuck::cast_slice_mut(room)))?;
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn numbers<T: Element>(&self, column: &TextColumn, room: &mut [T]) -> Result<(), Fault> {
        let text = self.text;
        let syntax = &*self.block.syntax;
        let mark = syntax.decimal_mark();
        with_best_instructions(
            #[inline(always)]
            || {
                self.fill(
                    column,
                    room,
                    #[inline(always)]
                    |field| number(text, field, mark, syntax),
                )
            },
        )
    }

    #[inline(always)]
    fn fill<T>(
        &self,
        column: &TextColumn,
        room: &mut [T],
        read: impl Fn(Range<usize>) -> Option<T>,
    ) -> Result<(), Fault> {
        // The row and the field of the first that is no value.
        let mut first_bad: Option<(usize, usize)> = None;
        for (component, &field) in column.fields.iter().enumerate() {
            let slots = room[component..].iter_mut().step_by(column.fields.len());
            for (index, (span, slot)) in self.fields.column_in(self.rows.clone(), field).zip(slots).enumerate() {
                let Some(value) = read(span) else {
                    let bad = (self.rows.start + index, field);
                    first_bad = Some(first_bad.map_or(bad, |earlier| earlier.min(bad)));
                    break;
                };
                *slot = value;
            }
        }
        if let Some((row, field)) = first_bad {
            return Err(self.no_value(column, row, field));
        }
        Ok(())
    }

    #[cold]
    fn no_value(&self, column: &TextColumn, row: usize, field: usize) -> Fault {
        let [start, end] = self.fields.spans()[row * self.fields.width + field].map(|offset| offset as usize);
        let text = &self.text[start..end];
        let error = match &self.block.explain {
            Some(explain) => explain(BadField { text, row: self.first_row + row, field, column: &column.info }),
            None => {
                let expected = match column.reading {
                    Reading::Flags => "T or F".into(),
                    _ => format!("a number that {} can hold", column.info.dtype),
                };
                let message = format!("expected {expected} in column {}, found {}", field + 1, excerpt(text));
                let is_last_row = self.first_row + row + 1 == self.block.len();
                let is_cut_off = !self.block.is_ended && is_last_row && end == self.text.len();
                let error = if is_cut_off { Error::truncated(message) } else { Error::invalid(message) };
                error.in_field(&column.info.name)
            }
        };
        Fault { offset: start, error }
    }

    fn labels(&self, column: &TextColumn, codes: &mut [u32]) -> Result<Codebook, Fault> {
        let mut codebook = Codebook::new(&self.block.file.limits);
        // Most labels are short and few. Remembering their codes saves checking and comparing their texts.
        let mut recent = [None; 256];
        for (field, slot) in self.fields.column_in(self.rows.clone(), column.fields[0]).zip(codes) {
            let key = short_key(self.text, &field);
            // The top bits of this product depend on every byte of the key.
            let entry = &mut recent[(key.unwrap_or(0).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize];
            *slot = match *entry {
                Some((known, code)) if Some(known) == key => code,
                _ => {
                    let code = self.block.syntax.label(&self.text[field.clone()]).and_then(|text| codebook.code(&text));
                    let fault = |error: Error| Fault { offset: field.start, error: error.in_field(&column.info.name) };
                    let code = code.map_err(fault)?;
                    *entry = key.map(|key| (key, code));
                    code
                }
            };
        }
        Ok(codebook)
    }
}

/// A field of up to seven bytes as a number: its bytes, and above them a bit that shows its length.
#[inline]
fn short_key(text: &[u8], field: &Range<usize>) -> Option<u64> {
    let bytes = text[field.start..].first_chunk().filter(|_| field.len() < 8)?;
    let end_bit = 1 << (8 * field.len());
    Some(u64::from_le_bytes(*bytes) & (end_bit - 1) | end_bit)
}

/// Each way takes more spellings than the one before it, and more time.
#[inline(always)]
fn number<T: Element>(text: &[u8], field: Range<usize>, mark: u8, syntax: &dyn Syntax) -> Option<T> {
    if let Some(short) = short_number(text, field.clone(), mark) {
        return Some(short);
    }
    let plain = with_plain(
        text,
        field.start,
        field.end,
        [mark; 2],
        #[inline(always)]
        |plain| plain.value(),
    );
    // `or_else` would not be inlined here, and cost a call for each number.
    if plain.is_some() {
        return plain;
    }
    unusual_number(&text[field], syntax)
}

#[inline(never)]
fn unusual_number<T: Element>(field: &[u8], syntax: &dyn Syntax) -> Option<T> {
    if syntax.decimal_mark() == b'.'
        && let Some(number) = parse_number::<T>(field)
        && number.to_f64().is_finite()
    {
        return Some(number);
    }
    let text = syntax.respell(field)?;
    parse_number(&text).or_else(|| whole_float(&text))
}

/// An integer that was printed as a float. From 2^53 on, the float may not be the integer that was meant.
fn whole_float<T: Element>(text: &[u8]) -> Option<T> {
    let number: f64 = parse_number(text).filter(|_| !T::DTYPE.is_float())?;
    let is_exact = number.abs() < 2_f64.powi(f64::MANTISSA_DIGITS as i32);
    Some(T::nearest(Exact::Float(number)).filter(|_| is_exact)?.0)
}

fn flag(field: &[u8]) -> Option<u8> {
    let is_any = |words: [&str; 4]| words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(field));
    if is_any(["T", "true", ".true.", "1"]) {
        return Some(1);
    }
    is_any(["F", "false", ".false.", "0"]).then_some(0)
}
