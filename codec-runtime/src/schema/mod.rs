//! The runtime half of `#[derive(Codec)]`.

mod fields;
mod file;
mod probe;
mod table_field;

pub use fields::{Declaration, FrameBuilder, FrameParts, MetaField};
pub use file::{FileRules, FromOptions, Mapping, create, open};
pub use probe::{NoLayout, NoMagic, Probe, WithLayout, WithMagic};
pub use table_field::{TableField, TableSlot, Tables};
pub(crate) use table_field::{filled_table, slots_of};

use crate::format::OptionValue;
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
