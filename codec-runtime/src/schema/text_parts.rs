//! The fields of a text format, as the parts of a frame.

use std::borrow::Cow;

use super::bulk_parts::{declare_rows, take_rows};
use super::frame_parts::loaded_if_within;
use super::{Declaration, FilePart, FrameParts, Outline, Reading, TimeField};
use crate::model::DEFAULT_TABLE;
use crate::source::Input;
use crate::text::{Encoding, to_utf8};
use crate::{Columnar, Element, KeyedLine, Layout, Line, Recoding, Result, TextRows, TextTable};

/// A header may depend on the first rows. In a table up to this size, to load those again would be much of the work.
const SMALL_TABLE_BYTES: usize = 16 << 10;

impl<T: Columnar> FilePart for TextRows<T> {
    const OUTLINE: Outline = Outline::All(&[Outline::Row(T::LAYOUT), Outline::Text]);

    fn layouts() -> Vec<Layout> {
        Vec::new()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        declare_rows(T::LAYOUT, table, declaration)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        reading.recoded(table, &Recoding::of_bits(T::LAYOUT), |reading| self.untyped().give(table, reading))
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        match take_rows(T::LAYOUT, table, parts)? {
            Some(table) => Self::from_table(&table),
            None => Ok(Self::default()),
        }
    }
}

impl FilePart for TextTable {
    const OUTLINE: Outline = Outline::All(&[Outline::Open, Outline::Text]);

    fn layouts() -> Vec<Layout> {
        Vec::new()
    }

    fn declare(_: Option<&str>, _: &mut Declaration<'_>) -> Result<()> {
        Ok(())
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        reading.tables.push_text(table.unwrap_or(DEFAULT_TABLE), self);
        Ok(())
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        let (table, columns) = parts.claim_rest(table);
        let rows = loaded_if_within(&table.only(&columns)?, SMALL_TABLE_BYTES)?;
        Ok(Self::new(rows).reporting_to(parts.output.notes().for_table(table.name())))
    }
}

macro_rules! time_fields {
    ($($line:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Element> TimeField for $line<T> {
            type Number = T;
            const IS_OPTIONAL: bool = false;

            fn number(self) -> Option<T> {
                Some(self.0)
            }

            fn from_number(number: Option<T>) -> Self {
                Self(number.unwrap_or_default())
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Element> TimeField for Option<$line<T>> {
            type Number = T;
            const IS_OPTIONAL: bool = true;

            fn number(self) -> Option<T> {
                self.map(|line| line.0)
            }

            fn from_number(number: Option<T>) -> Self {
                number.map($line)
            }
        }
    )*};
}

time_fields!(Line, KeyedLine);

/// The start of a text in UTF-16 or UTF-32, as UTF-8. Bytes that only begin like such a text give `None`.
pub(super) fn narrowed_head(head: &[u8]) -> Option<Cow<'_, str>> {
    const SAMPLE: usize = 4;
    if Encoding::of(head).0 == Encoding::Bytes {
        return None;
    }
    let text = Encoding::preview(head);
    let is_plain = |letter: &char| letter.is_ascii_graphic() || letter.is_ascii_whitespace();
    (text.chars().take(SAMPLE).filter(is_plain).count() == SAMPLE).then_some(text)
}

/// The input in bytes in which ASCII is itself. A wide text, as PowerShell saves it, is decoded into memory.
pub(super) fn narrowed(input: &Input) -> Result<Input> {
    if narrowed_head(&input.head()?).is_none() {
        return Ok(input.clone());
    }
    let source = input.source()?;
    input.limits().check_frame_bytes(source.len())?;
    let text = to_utf8(&source.read_vec(0, source.len())?, input)?.into_owned();
    Ok(input.with_bytes(text.into_bytes()))
}
