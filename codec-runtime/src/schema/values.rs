//! The types that the marks `time`, `meta` and `encoding` take.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Element, Meta, Omitted, Peek, Result};

/// A field that nobody marked would be lost in a rewrite without a word, unless it takes no bytes or reports them.
#[diagnostic::on_unimplemented(
    message = "say what this field is: `#[codec(table)]`, `#[codec(time)]`, `#[codec(meta)]` or `#[codec(encoding)]`",
    label = "it has no mark",
    note = "for a count of rows, write `#[codec(rows = count)]` on the field that holds them"
)]
pub trait NeedsNoMark {
    fn blank() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> NeedsNoMark for Peek<T> {
    fn blank() -> Self {
        Self::default()
    }
}

#[diagnostic::do_not_recommend]
impl<T> NeedsNoMark for Option<Peek<T>> {
    fn blank() -> Self {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<T> NeedsNoMark for Option<Omitted<T>> {
    fn blank() -> Self {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<T> NeedsNoMark for Vec<Omitted<T>> {
    fn blank() -> Self {
        Self::new()
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be metadata",
    note = "add `#[derive(Default, serde::Serialize, serde::Deserialize)]` to it, or use `#[codec(skip)]`"
)]
pub trait MetaField: Serialize + DeserializeOwned + Default {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + Default> MetaField for T {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a time",
    note = "use i8 to u64, `Half`, f32 or f64, or an `Option` of one",
    note = "any other type needs a view, as in `#[codec(time = Milliseconds)]`"
)]
pub trait TimeField: Copy {
    type Number: Element;
    const IS_OPTIONAL: bool;

    fn number(self) -> Option<Self::Number>;
    fn from_number(number: Option<Self::Number>) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Element> TimeField for T {
    type Number = T;
    const IS_OPTIONAL: bool = false;

    fn number(self) -> Option<T> {
        Some(self)
    }

    fn from_number(number: Option<T>) -> T {
        number.unwrap_or_default()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Element> TimeField for Option<T> {
    type Number = T;
    const IS_OPTIONAL: bool = true;

    fn number(self) -> Self {
        self
    }

    fn from_number(number: Self) -> Self {
        number
    }
}

/// Where in a frame's metadata, or in its encoding, a field is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MetaKey {
    /// Under the field's name, in the section that has the format's name.
    Own(&'static str),
    /// Under a key that other formats may use too.
    Shared(&'static str),
}

impl MetaKey {
    pub(super) fn get<T: DeserializeOwned>(self, format: &str, meta: &Meta) -> Result<Option<T>> {
        match self {
            Self::Own(name) => meta.get_in(format, name),
            Self::Shared(key) => meta.get(key),
        }
    }
}
