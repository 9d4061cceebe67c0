//! Rows that run to the end of the file, plain or compressed.

use std::io::{Read, Seek};

use binrw::{BinResult, Endian};

use super::Block;
use super::block::{Coding, Extent, salvager, take};
use crate::block::whole_rows;
use crate::source::{Compression, Source, file_of, remaining, rewinding};
use crate::{Error, ErrorKind, Hint, Limits, Result, RowLayout, Setting};

/// Chance bytes break a decoder within its first block header. A stream that gets further is a real one.
const CHANCE_BYTES: u64 = 256;

impl Block {
    /// Parses rows that run to the end of the file. With `None` for the compression, the data tells which it has.
    ///
    /// Use it as `#[br(parse_with = Block::until_eof, args(layout, compression))]`. A compressed stream is decoded
    /// once here, to count its rows.
    pub fn until_eof<R: Read + Seek>(
        reader: &mut R,
        endian: Endian,
        (layout, compression): (RowLayout, Option<Compression>),
    ) -> BinResult<Self> {
        rewinding(reader, |reader| Self::read_rest(reader, endian, layout, compression))
    }

    fn read_rest<R: Read + Seek>(
        reader: &mut R,
        endian: Endian,
        layout: RowLayout,
        compression: Option<Compression>,
    ) -> Result<Self> {
        let (start, available) = remaining(reader, u64::MAX)?;
        let coded = take(reader, start, available)?;
        let Plain { compression, source, offset, fault } = plain_rows::<R>(&coded, start, &layout, compression)?;
        let size = source.len() - offset;
        let partial = || {
            let error = whole_rows(&layout, size).err()?;
            let at = if compression == Compression::None { start + error.offset().unwrap_or(0) } else { start };
            Some(error.with_offset(at))
        };
        let count = size.checked_div(layout.size() as u64).unwrap_or(0) as usize;
        if let Some(fault) = fault.or_else(partial) {
            let file = salvager::<R>(&fault).ok_or_else(|| fault.clone())?;
            file.warn(format_args!(
                "{}: salvaged {count} complete rows; all from row {count} on is missing",
                fault.message()
            ));
        }
        let place = Extent { source, offset, endian, bytes: start..start + available };
        Ok(Self::stored::<R>(layout, count, Coding::Stream(compression), place))
    }
}

struct Plain {
    compression: Compression,
    source: Source,
    offset: u64,
    fault: Option<Error>,
}

fn plain_rows<R>(coded: &Source, start: u64, layout: &RowLayout, stated: Option<Compression>) -> Result<Plain> {
    let size = coded.len() - start;
    let as_is = Plain { compression: Compression::None, source: coded.clone(), offset: start, fault: None };
    let compression = match stated {
        Some(compression) => compression,
        None => Compression::claimed_by(&coded.read_vec(start, size.min(4))?),
    };
    if compression == Compression::None {
        return Ok(as_is);
    }
    let expanded = compression.expand(coded, start, &Limits::in_force()).map_err(|error| error.at_offset(start))?;
    let may_be_plain = stated.is_none() && compression.has_weak_signature() && whole_rows(layout, size).is_ok();
    let fault = match expanded.fault {
        Some((error, good)) if may_be_plain && error.kind() == ErrorKind::Invalid && good <= CHANCE_BYTES => {
            if let Some(file) = file_of::<R>() {
                file.warn(format_args!(
                    "the rows begin like a {} stream but are none; read as plain",
                    compression.name()
                ));
            }
            return Ok(as_is);
        }
        Some((error, _)) if may_be_plain => Some(error.suggest(Hint::new(
            "if these are plain rows that only begin like one, read them as uncompressed, as with {}",
            [Setting::option("compression", "none")],
        ))),
        fault => fault.map(|(error, _)| error),
    };
    Ok(Plain { compression, source: expanded.source, offset: 0, fault })
}
