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

    /// Passes the mark that ends a property, if it comes next.
    fn pass_end_of_property(&mut self) -> Result<bool> {
        let (bytes, end) = self.parse::<u64>(()).map_err(|error| error.in_field("bytes"))?;
        if bytes == END_OF_PROPERTY {
            self.position = end;
        }
        Ok(bytes == END_OF_PROPERTY)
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
        let in_property = |error: Error| error.in_field(format_args!("p{}", tag.id));
        let mut is_empty = true;
        while !self.pass_end_of_property().map_err(in_property)? {
            let start = self.position;
            let (update, end) = self.parse::<Update>((tag.id, item, unit)).map_err(in_property)?;
            self.position = end;
            is_empty = false;
            visit(update).map_err(|error| in_property(error.at_offset(start)))?;
        }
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
