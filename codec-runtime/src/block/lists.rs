//! Rows that hold lists, and so have no fixed size. Without the items of their lists they are plain rows again.

use std::io::{self, BufReader, Read};
use std::ops::Range;

use binrw::Endian;

use crate::layout::List;
use crate::source::{Decoded, Source, SourceReader};
use crate::{DType, Error, ErrorKind, Result, RowLayout};

const BUFFER_BYTES: usize = 64 << 10;

struct ListWalk {
    bytes: BufReader<SourceReader>,
    lists: Vec<List>,
    endian: Endian,
    position: u64,
    end_of_file: u64,
    row: Vec<u8>,
    /// The part of `row` that has not been handed out.
    unread: Range<usize>,
}

impl ListWalk {
    fn new(source: &Source, offset: u64, layout: &RowLayout, endian: Endian) -> Self {
        Self {
            bytes: BufReader::with_capacity(BUFFER_BYTES, source.reader(offset)),
            lists: layout.lists().to_vec(),
            endian,
            position: offset,
            end_of_file: source.len(),
            row: vec![0; layout.size()],
            unread: 0..0,
        }
    }

    /// Reads the next row, and steps over the items of its lists.
    fn advance(&mut self) -> Result<()> {
        let mut filled = 0;
        for list in &self.lists {
            let end = list.offset + list.length.size();
            self.bytes.read_exact(&mut self.row[filled..end])?;
            self.position += (end - filled) as u64;
            filled = end;

            let length = length_of(&self.row[list.offset..end], list.length, self.endian)?;
            let size = length.saturating_mul(list.item.size() as u64);
            if size > self.end_of_file - self.position {
                return Err(Error::truncated("the file ends inside a list"));
            }
            self.bytes.seek_relative(size.cast_signed())?;
            self.position += size;
        }
        self.bytes.read_exact(&mut self.row[filled..])?;
        self.position += (self.row.len() - filled) as u64;
        Ok(())
    }
}

fn length_of(bytes: &[u8], dtype: DType, endian: Endian) -> Result<u64> {
    let shift_in = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
    let length = match endian {
        Endian::Big => bytes.iter().fold(0, shift_in),
        Endian::Little => bytes.iter().rev().fold(0, shift_in),
    };
    let is_signed = matches!(dtype, DType::I8 | DType::I16 | DType::I32 | DType::I64);
    if is_signed && length >> (8 * bytes.len() - 1) == 1 {
        return Err(Error::invalid("a list has a negative length"));
    }
    Ok(length)
}

impl Read for ListWalk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.advance()?;
            self.unread = 0..self.row.len();
        }
        let count = (&self.row[self.unread.clone()]).read(buffer)?;
        self.unread.start += count;
        Ok(count)
    }
}

/// What a walk over rows with lists has found.
pub(crate) struct WalkedRows {
    /// The plain rows, from offset 0.
    pub source: Source,
    pub count: usize,
    pub end: u64,
}

/// Walks over `most` rows at `offset`, or over as many as are complete.
pub(crate) fn walk_lists(
    source: &Source,
    offset: u64,
    layout: &RowLayout,
    most: usize,
    endian: Endian,
) -> Result<WalkedRows> {
    if let Some(list) = layout.lists().iter().find(|list| list.length.is_float()) {
        return Err(Error::invalid(format_args!("the length of a list cannot be {}", list.length)).at_offset(offset));
    }
    let mut walk = ListWalk::new(source, offset, layout, endian);
    let mut count = 0;
    let mut end = offset;
    while count < most {
        match walk.advance() {
            Ok(()) => end = walk.position,
            Err(error) if error.kind() == ErrorKind::Truncated => break,
            Err(error) => return Err(error.at_offset(end)),
        }
        count += 1;
    }
    let size = layout.size_of(count);
    let again = source.clone();
    let layout = layout.clone();
    let decoded = Decoded::new(move || Ok(Box::new(ListWalk::new(&again, offset, &layout, endian))));
    Ok(WalkedRows { source: Source::from_decoded(source.path(), size, decoded), count, end })
}
