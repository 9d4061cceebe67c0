//! The end of an IPC file: the schema, and where the batches lie.

use arrow_ipc::Block;
use arrow_schema::Schema;
use codec_runtime::format::Input;
use codec_runtime::{Error, Result};

use super::common::{check_places, from_arrow, from_flatbuffer, read_footer, verifier};

pub(super) const MAGIC: &[u8; 6] = b"ARROW1";
/// What each message starts with, and so a stream too.
pub(super) const CONTINUATION: &[u8] = &[0xff; 4];

pub(super) struct Footer {
    pub schema: Schema,
    pub dictionaries: Vec<Block>,
    pub batches: Vec<Block>,
}

impl Footer {
    pub(super) fn read(input: &Input) -> Result<Self> {
        let source = input.source()?;
        let other = match &source.read_vec(0, source.len().min(4))?[..] {
            CONTINUATION => Some("an Arrow IPC stream"),
            b"FEA1" => Some("version 1 of Feather"),
            _ => None,
        };
        if let Some(other) = other {
            let error = Error::unsupported(format_args!("this is {other}, and only the IPC file format is read"));
            return Err(error.at_offset(0).with_hint("save it with pyarrow.feather.write_feather"));
        }
        let (offset, bytes) = read_footer(input, MAGIC)?;
        Self::parse(&bytes, offset, input).map_err(|error| error.in_field("footer").at_offset(offset))
    }

    fn parse(bytes: &[u8], offset: u64, input: &Input) -> Result<Self> {
        let footer =
            arrow_ipc::root_as_footer_with_opts(&verifier(bytes, input.limits()), bytes).map_err(from_flatbuffer)?;
        let schema = footer.schema().ok_or_else(|| Error::invalid("there is no schema"))?;
        if !schema.endianness().equals_to_target_endianness() {
            return Err(Error::unsupported("the byte order of the file is not that of this machine"));
        }
        input.limits().check_columns(schema.fields().map_or(0, |fields| fields.len() as u64))?;
        let batches = footer.recordBatches().ok_or_else(|| Error::invalid("there is no list of batches"))?;
        let footer = Self {
            schema: arrow_ipc::convert::try_fb_to_schema(schema).map_err(from_arrow)?,
            dictionaries: footer.dictionaries().into_iter().flatten().copied().collect(),
            batches: batches.iter().copied().collect(),
        };
        let place = |block: &Block| (block.offset(), block.bodyLength().saturating_add(block.metaDataLength().into()));
        check_places(footer.dictionaries.iter().chain(&footer.batches).map(place), offset)?;
        Ok(footer)
    }
}
