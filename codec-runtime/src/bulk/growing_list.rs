//! A list in a file that grows with each frame, as an index does.

use std::io::{Cursor, Seek, SeekFrom, Write};

use binrw::{BinResult, BinWrite, Endian};

use crate::Result;

const LEAST_ROOM: usize = 64;

/// The writer's copy of a list that frames are written behind, such as their index.
///
/// The list is filled in its place, and zeros follow it. When it is full, it is written anew at the
/// end of the file, so the work stays in proportion to its length.
///
/// ```
/// use codec_runtime::GrowingList;
/// use codec_runtime::binrw::{BinWrite, Endian};
///
/// let mut file = std::io::Cursor::new(Vec::new());
/// let mut index = GrowingList::default();
/// let mut end = 0;
/// index.append(&7_u16, Endian::Big, &mut end)?.write_le(&mut file)?;
/// index.append(&8_u16, Endian::Big, &mut end)?.write_le(&mut file)?;
/// assert_eq!((index.offset(), index.room(), end), (0, 64, 64));
/// assert_eq!(file.get_ref()[..6], [0, 7, 0, 8, 0, 0]);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct GrowingList {
    bytes: Vec<u8>,
    offset: u64,
    room: usize,
}

/// What a [`GrowingList`] has gained. Writing it puts that in its place, and goes on to the file's end.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ListGrowth {
    offset: u64,
    bytes: Vec<u8>,
}

impl GrowingList {
    /// Where the list starts in the file.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes that are set aside for it: a power of two from 64 on, and more than it fills.
    pub fn room(&self) -> u64 {
        self.room as u64
    }

    /// Adds items. `end` is the length that the file will have by then, which grows if the list moves.
    pub fn append<T>(&mut self, items: &T, endian: Endian, end: &mut u64) -> Result<ListGrowth>
    where
        T: for<'a> BinWrite<Args<'a> = ()>,
    {
        let mut added = Cursor::new(Vec::new());
        items.write_options(&mut added, endian, ())?;
        let offset = self.offset + self.bytes.len() as u64;
        self.bytes.extend(added.get_ref());
        if self.bytes.len() < self.room {
            return Ok(ListGrowth { offset, bytes: added.into_inner() });
        }
        self.offset = *end;
        self.room = (self.bytes.len() + 1).next_power_of_two().max(LEAST_ROOM);
        *end += self.room();
        let mut bytes = self.bytes.clone();
        bytes.resize(self.room, 0);
        Ok(ListGrowth { offset: self.offset, bytes })
    }
}

impl BinWrite for ListGrowth {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        if !self.bytes.is_empty() {
            writer.seek(SeekFrom::Start(self.offset))?;
            writer.write_all(&self.bytes)?;
            writer.seek(SeekFrom::End(0))?;
        }
        Ok(())
    }
}
