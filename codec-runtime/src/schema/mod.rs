//! The runtime half of `#[derive(Codec)]`.

mod fields;
mod file;
mod probe;

pub use crate::bulk::{TableField, TableSlot, Tables};
pub use fields::{Declaration, FrameBuilder, FrameParts, MetaField};
pub use file::{FileRules, FromOptions, Mapping, create, open};
pub use probe::{NoLayout, NoMagic, Probe, WithLayout, WithMagic};

use crate::options::OptionValue;
use crate::{Error, Result};

pub fn parse_option<T: OptionValue>(key: &str, text: &str) -> Result<T> {
    T::parse(text).ok_or_else(|| {
        let values = T::values();
        let error = Error::usage(format_args!("option `{key}` cannot be `{text}`"));
        if values.contains('|') {
            error.with_candidates(text, values.split('|'))
        } else {
            error.with_hint(format_args!("write {key}={values}"))
        }
    })
}
