//! A value that is read leniently, and always written.

use std::io::{Seek, Write};

use binrw::{BinResult, BinWrite, Endian};
use serde::{Deserialize, Deserializer, Serialize};

use super::Stores;
use crate::Result;

/// A step, a time or a box that the format asks for, and that some of its writers leave out.
///
/// Unlike an `Option`, it is always written: a value that the frame lacks is made up, and reported.
///
/// ```
/// use codec_runtime::prelude::*;
/// use codec_runtime::view::Expected;
///
/// #[binrw]
/// #[brw(little)]
/// struct Ending {
///     #[br(parse_with = unless_eof, map = Expected)]
///     step: Expected<u32>,
/// }
///
/// assert_eq!(Ending::read(&mut std::io::Cursor::new([]))?.step.0, None);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Expected<T>(pub Option<T>);

// A writer starts from the default or from the source's encoding, so neither may lack the value.

impl<T: Default> Default for Expected<T> {
    fn default() -> Self {
        Self(Some(T::default()))
    }
}

impl<'de, T: Deserialize<'de> + Default> Deserialize<'de> for Expected<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Some(Option::deserialize(deserializer)?.unwrap_or_default())))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Stores<Value, As> + Default, Value, As> Stores<Value, As> for Expected<T> {
    fn get(&self) -> Option<Value> {
        self.0.as_ref()?.get()
    }

    fn set(&mut self, value: Value) -> Result<()> {
        self.0.get_or_insert_default().set(value)
    }
}

impl<T: BinWrite> BinWrite for Expected<T> {
    type Args<'a> = T::Args<'a>;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, args: T::Args<'_>) -> BinResult<()> {
        self.0.as_ref().map_or(Ok(()), |value| value.write_options(writer, endian, args))
    }
}
