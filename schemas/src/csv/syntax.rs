//! A file that has been surveyed, as the text engine reads it.

use std::borrow::Cow;

use codec_runtime::text::{Fault, Fields, Syntax};
use codec_runtime::{Error, Result};

use super::Decimal;
use super::cell::{FieldValue, ValueSpelling};
use super::names::Decoder;
use super::records::{Dialect, RecordRole, Records};

pub(super) struct SurveyedSyntax {
    pub dialect: Dialect,
    pub spelling: ValueSpelling,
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
        if self.dialect.split_simply(text, self.spelling.missing.as_deref(), fields) {
            return Ok(());
        }
        let mut records = Records::new(text, self.dialect, 1).with_missing(self.spelling.missing.as_deref());
        while let Some(role) = records.advance(fields) {
            match role {
                RecordRole::Comment | RecordRole::Bare => {}
                RecordRole::Row if fields.open_row().len() >= fields.width() => fields.end_row(),
                RecordRole::Row | RecordRole::Unclosed => {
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
            FieldValue::Text => return None,
            FieldValue::Empty | FieldValue::Missing => b"nan".into(),
            FieldValue::Boolean(true) => b"1".into(),
            FieldValue::Boolean(false) => b"0".into(),
            FieldValue::Integer(number) => number.to_string().into_bytes().into(),
            // Rust prints no sign for a NaN.
            FieldValue::Float(number, _) if number.is_nan() && number.is_sign_negative() => b"-nan".into(),
            FieldValue::Float(number, _) if number.is_nan() => b"nan".into(),
            FieldValue::Float(number, _) => format!("{number:e}").into_bytes().into(),
        })
    }

    fn label<'a>(&self, field: &'a [u8]) -> Result<Cow<'a, str>> {
        self.decoder.label(field).map(Cow::Owned)
    }
}
