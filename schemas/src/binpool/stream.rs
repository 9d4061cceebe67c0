//! Steps through a stream, from one tag or update to the next.

use codec_runtime::format::Input;
use codec_runtime::prelude::*;
use codec_runtime::{Error, ErrorKind, Result};

use super::schema::{EMPTY_ARRAY_TAIL, END_OF_PROPERTY, END_OF_STREAM, Item, Tag, Update};

/// A place in a stream.
#[derive(Clone)]
pub(super) struct Stream {
    pub input: Input,
    pub position: u64,
}

impl Stream {
    fn parse<T: BinRead>(&self, args: T::Args<'_>) -> Result<(T, u64)> {
        self.input.parse_at(self.position, binrw::Endian::Little, args)
    }

    /// Whether the stream has been cut off, or ended without saying so.
    pub(super) fn is_exhausted(&self) -> Result<bool> {
        self.input.ends_at(self.position)
    }

    /// The tag of the next property, without passing it.
    pub(super) fn peek_tag(&self) -> Result<Option<Tag>> {
        if self.is_exhausted()? {
            return Ok(None);
        }
        match self.parse::<u16>(()).map_err(|error| error.in_field("type_format"))? {
            (END_OF_STREAM, end) if self.input.ends_at(end)? => Ok(None),
            (END_OF_STREAM, end) => Err(Error::invalid("bytes follow the end of the stream").at_offset(end)),
            _ => self.parse(()).map(|(tag, _)| Some(tag)),
        }
    }

    /// Passes a property whose items are really `item`, whatever its tag says, and hands its updates to `visit`.
    ///
    /// With `may_be_crate`, it looks ahead for what piston-binpool leaves behind an empty array.
    pub(super) fn property(
        &mut self,
        item: Item,
        may_be_crate: bool,
        mut visit: impl FnMut(Update) -> Result<()>,
    ) -> Result<()> {
        let (tag, first) = self.parse::<Tag>(())?;
        let unit = tag.item().unwrap_or(Item::BYTE).size();
        self.position = first;
        let mut pass_updates = || loop {
            let start = self.position;
            if let (END_OF_PROPERTY, end) = self.parse::<u64>(()).map_err(|error| error.in_field("bytes"))? {
                self.position = end;
                return Ok(start == first);
            }
            let (update, end) = self.parse::<Update>((tag.id, item, unit))?;
            self.position = end;
            visit(update).map_err(|error| error.at_offset(start))?;
        };
        let is_empty = pass_updates().map_err(|error: Error| error.in_field(format_args!("p{}", tag.id)))?;
        if is_empty && may_be_crate {
            match self.parse::<[u64; 2]>(()) {
                Ok((EMPTY_ARRAY_TAIL, end)) => self.position = end,
                Err(error) if error.kind() != ErrorKind::Truncated => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }
}
