//! Fortran's unformatted records: the length, the content, and the length again.

use std::fmt::{self, Display};
use std::io::{Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use binrw::{BinRead, BinResult, BinWrite, Endian};
use serde::{Deserialize, Serialize};

use crate::source::{remaining, rewinding};
use crate::{Cell, Error, ErrorKind, Result};

/// A `T` between Fortran record markers, which are checked when read and computed when written.
///
/// It dereferences to `T` and takes `T`'s arguments, such as `count`. `M` is the markers' type: `u32` or `u64`.
///
/// ```
/// use codec_runtime::prelude::*;
///
/// let record = Record::<u16>::read_le(&mut std::io::Cursor::new([2, 0, 0, 0, 7, 0, 2, 0, 0, 0]))?;
/// assert_eq!(*record, 7);
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Record<T, M = u32> {
    content: T,
    #[serde(skip)]
    marker: PhantomData<M>,
}

/// The type of a [`Record`]'s markers: `u32` or `u64`. It is the bound for a part that can have either.
#[diagnostic::on_unimplemented(message = "a record marker is a `u32` or a `u64`, not `{Self}`")]
pub trait Marker: Cell + Display + Default + Into<u64> + TryFrom<u64> {}

impl Marker for u32 {}
impl Marker for u64 {}

impl<T, M> Record<T, M> {
    /// Takes the content out.
    pub fn into_inner(self) -> T {
        self.content
    }
}

impl<T, M> From<T> for Record<T, M> {
    fn from(content: T) -> Self {
        Self { content, marker: PhantomData }
    }
}

impl<T, M> Deref for Record<T, M> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.content
    }
}

impl<T, M> DerefMut for Record<T, M> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.content
    }
}

impl<T: fmt::Debug, M> fmt::Debug for Record<T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Record").field(&self.content).finish()
    }
}

pub(super) fn read_record<M: Marker, R: Read + Seek, T>(
    reader: &mut R,
    endian: Endian,
    content: impl FnOnce(&mut R) -> Result<T>,
) -> Result<T> {
    let at = reader.stream_position()?;
    let stated: u64 = M::read_options(reader, endian, ())?.into();
    let (start, available) = remaining(reader, stated)?;
    let value = content(reader).map_err(|error| match error.kind() {
        ErrorKind::Truncated => error.with_hint(format_args!("the record marker says {stated} bytes")),
        _ => error,
    });
    let swapped = stated.swap_bytes() >> (64 - 8 * size_of::<M>());
    // Content that parses shows that it is the marker which is wrong, and not the file's length.
    if stated > available && (value.is_err() || swapped <= available) {
        let error = Error::truncated(format_args!("the record marker says {stated} bytes, and {available} are left"));
        let hint = format!("in the other byte order it says {swapped}");
        return Err(if swapped <= available { error.with_hint(hint) } else { error }.at_offset(at));
    }
    let value = value?;
    let end = reader.stream_position()?;
    // C writers let the marker of a record beyond 4 GiB wrap around.
    let wrapped = end.checked_sub(start).map(|taken| taken & (u64::MAX >> (64 - 8 * size_of::<M>())));
    if wrapped != Some(stated) {
        let message = format!("the record marker says {stated} bytes, but its content takes {}", end.abs_diff(start));
        return Err(Error::invalid(message).at_offset(at));
    }
    match M::read_options(reader, endian, ())?.into() {
        closing if closing == stated => Ok(value),
        closing => {
            Err(Error::invalid(format_args!("a record of {stated} bytes closes with the marker {closing}"))
                .at_offset(end))
        }
    }
}

pub(super) fn write_record<M: Marker, W: Write + Seek>(
    writer: &mut W,
    endian: Endian,
    content: impl FnOnce(&mut W) -> BinResult<()>,
) -> BinResult<()> {
    let at = writer.stream_position()?;
    M::default().write_options(writer, endian, ())?;
    content(writer)?;
    let end = writer.stream_position()?;
    let length = end - at - size_of::<M>() as u64;
    let too_long = |_| Error::new(ErrorKind::OutOfRange, format!("a record of {length} bytes does not fit its marker"));
    let marker = M::try_from(length).map_err(too_long)?;
    for offset in [at, end] {
        writer.seek(SeekFrom::Start(offset))?;
        marker.write_options(writer, endian, ())?;
    }
    Ok(())
}

impl<T: BinRead, M: Marker> BinRead for Record<T, M> {
    type Args<'a> = T::Args<'a>;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: T::Args<'_>) -> BinResult<Self> {
        let content = |reader: &mut R| Ok(T::read_options(reader, endian, args)?);
        rewinding(reader, |reader| read_record::<M, _, _>(reader, endian, content)).map(Self::from)
    }
}

impl<T: BinWrite, M: Marker> BinWrite for Record<T, M> {
    type Args<'a> = T::Args<'a>;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, args: T::Args<'_>) -> BinResult<()> {
        write_record::<M, _>(writer, endian, |writer| self.content.write_options(writer, endian, args))
    }
}
