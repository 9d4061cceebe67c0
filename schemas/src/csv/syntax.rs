//! A file that has been surveyed, as the text engine reads it.

use std::borrow::Cow;

use codec_runtime::text::{Fault, Fields, Syntax};
use codec_runtime::{Error, Result};

use super::Decimal;
use super::cell::{Cell, Spelling};
use super::names::Decoder;
use super::records::{Dialect, Records, Role};

pub(super) struct SurveyedSyntax {
    pub dialect: Dialect,
    pub spelling: Spelling,
    /// The mark that the file has been found to use.
    pub decimal: Decimal,
    pub decoder: Decoder,
}

/// The survey has passed every field, so this is the one cause of a fault.
pub(super) fn changed_file() -> Error {
    Error::invalid("the file changed while it was read")
}

impl Syntax for SurveyedSyntax {
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault> {
        let mut records = Records::new(text, self.dialect, 1).with_missing(self.spelling.missing.as_deref());
        while let Some(role) = records.advance(fields) {
            match role {
                Role::Comment | Role::Bare => {}
                Role::Row if fields.open_row().len() >= fields.width() => fields.end_row(),
                Role::Row | Role::Unclosed => {
                    return Err(Fault { offset: records.span().start, error: changed_file() });
                }
            }
        }
        Ok(())
    }

    fn decimal_mark(&self) -> u8 {
        self.decimal.byte()
    }

    fn respell<'a>(&self, field: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        Some(match self.spelling.read(field) {
            Cell::Text => return None,
            Cell::Empty | Cell::Missing => b"nan".into(),
            Cell::Boolean(is_true) => if is_true { b"1" } else { b"0" }.into(),
            Cell::Integer(number) => number.to_string().into_bytes().into(),
            // Rust prints no sign for a NaN.
            Cell::Float(number, _) if number.is_nan() => {
                if number.is_sign_negative() {
                    b"-nan".into()
                } else {
                    b"nan".into()
                }
            }
            Cell::Float(number, _) => format!("{number:e}").into_bytes().into(),
        })
    }

    fn label<'a>(&self, field: &'a [u8]) -> Result<Cow<'a, str>> {
        self.decoder.label(field).map(Cow::Owned)
    }
}
