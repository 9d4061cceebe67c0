//! The frames that follow one header.

use std::fmt;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use binrw::{BinRead, BinResult, BinWrite, Endian, NamedArgs};

use super::frame_walk::{FrameWalk, as_frame};
use crate::Result;
use crate::source::{Parsed, file_of, remaining, rewinding};

/// Frames that depend on the header before them. It is the last field of its struct, and is marked `frames`.
///
/// `T` is a `#[codec(part)]` with the time, the metadata and the tables of one frame. Reading parses a frame only when
/// it is asked for. Writing holds one frame at a time, and writes the header again whenever it changes, so
/// `#[bw(calc)]` can count the frames with [`len`](Self::len).
///
/// ```
/// use codec_runtime::prelude::*;
/// # #[derive(BinRead, BinWrite, Columnar)]
/// # #[brw()]
/// # struct Grain { radius: u8 }
///
/// #[binrw]
/// #[br(import(count: u8))]
/// #[derive(Codec)]
/// #[codec(part)]
/// struct Step {
///     #[codec(time)]
///     time: u8,
///     #[br(count = count)]
///     #[codec(table)]
///     particles: Rows<Grain>,
/// }
///
/// #[binrw]
/// #[brw(little, magic = b"RUN!")]
/// #[derive(Codec)]
/// #[codec(name = "run")]
/// struct Run {
///     #[bw(try_calc = steps.latest().map_or(0, |step| step.particles.len()).try_into())]
///     count: u8,
///     #[br(args { inner: (count,), same_size: true })]
///     #[codec(frames)]
///     steps: Frames<Step>,
/// }
///
/// # fn main() -> codec_runtime::Result<()> {
/// let dataset = codec_runtime::Registry::new().with::<Run>().open_bytes(*b"RUN!\x02\x0a\x01\x02\x14\x03\x04")?;
/// assert_eq!(dataset.read::<GrainColumns>(1)?.radius, [3, 4]);
/// # Ok(())
/// # }
/// ```
pub struct Frames<T> {
    pub(crate) store: FrameStore<T>,
    /// The rows that the frames after the first hold, if not all.
    pub(crate) moving: Option<Arc<[usize]>>,
}

pub(crate) enum FrameStore<T> {
    InFile {
        walk: FrameWalk<T>,
        /// Kept where later frames build on it, since a pipe cannot go back.
        first: Option<Box<Parsed<T>>>,
    },
    /// Read by plain binrw code, from a reader that cannot be kept.
    Listed(Vec<T>),
    Streaming {
        latest: Box<T>,
        count: usize,
    },
}

/// The arguments of [`Frames`], given as `#[br(args { inner, .. })]`.
#[derive(Clone, Debug, NamedArgs)]
pub struct FramesArgs<Inner> {
    /// The arguments of each frame.
    inner: Inner,
    /// The number of frames. Without it, they run to the end of the file.
    #[named_args(default = usize::MAX)]
    count: usize,
    /// Whether all frames after the first have one size, so that any is found without reading those before it.
    #[named_args(default = false)]
    same_size: bool,
    /// Whether each of the `count` frames seeks to its own bytes, which it looks up by its
    /// [`frame_index`](crate::frame_index). Then none is parsed to reach another.
    #[named_args(default = false)]
    indexed: bool,
    /// The indices of the only rows that the frames after the first hold. The others keep their first values.
    #[named_args(default = None)]
    moving: Option<Vec<usize>>,
}

impl<Inner: Default> Default for FramesArgs<Inner> {
    fn default() -> Self {
        Self { inner: Inner::default(), count: usize::MAX, same_size: false, indexed: false, moving: None }
    }
}

impl<T> Frames<T> {
    /// When writing, the number of frames so far. When reading, their number if it is known already, and else 0.
    pub fn len(&self) -> usize {
        self.known_len().unwrap_or(0)
    }

    /// Whether [`len`](Self::len) is 0.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The frame that is being written, for the values of the header that follow from it.
    pub fn latest(&self) -> Option<&T> {
        match &self.store {
            FrameStore::InFile { .. } => None,
            FrameStore::Listed(frames) => frames.last(),
            FrameStore::Streaming { latest, .. } => Some(latest),
        }
    }

    /// Like [`latest`](Self::latest), for a `prepare` function that adapts the frame to the header.
    pub fn latest_mut(&mut self) -> Option<&mut T> {
        match &mut self.store {
            FrameStore::InFile { .. } => None,
            FrameStore::Listed(frames) => frames.last_mut(),
            FrameStore::Streaming { latest, .. } => Some(latest),
        }
    }

    pub(crate) fn streaming(latest: T, count: usize) -> Self {
        Self { store: FrameStore::Streaming { latest: Box::new(latest), count }, moving: None }
    }

    pub(crate) fn known_len(&self) -> Option<usize> {
        match &self.store {
            FrameStore::InFile { walk, .. } => walk.known_len(),
            FrameStore::Listed(frames) => Some(frames.len()),
            FrameStore::Streaming { count, .. } => Some(*count),
        }
    }

    /// Hands a frame to `visit`, with what its bytes hold beyond its fields. Says whether there is such a frame.
    pub(crate) fn visit(&self, index: usize, visit: impl FnOnce(&T, &[String]) -> Result<()>) -> Result<bool> {
        let visited = match &self.store {
            FrameStore::InFile { first: Some(first), .. } if index == 0 => Some(visit(&first.value, &first.omitted)),
            FrameStore::InFile { walk, .. } => walk.get(index)?.map(|frame| visit(&frame.value, &frame.omitted)),
            FrameStore::Listed(frames) => frames.get(index).map(|frame| visit(frame, &[])),
            FrameStore::Streaming { latest, count } => (index + 1 == *count).then(|| visit(latest, &[])),
        };
        Ok(visited.transpose()?.is_some())
    }
}

impl<T, Inner> BinRead for Frames<T>
where
    T: for<'a> BinRead<Args<'a> = Inner> + 'static,
    Inner: Clone + Send + Sync + 'static,
{
    type Args<'a> = FramesArgs<Inner>;

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, args: FramesArgs<Inner>) -> BinResult<Self> {
        let FramesArgs { inner, count, same_size, indexed, moving } = args;
        let stated = Some(count).filter(|&count| count != usize::MAX);
        let moving: Option<Arc<[usize]>> = moving.map(Into::into);
        let Some(input) = file_of::<R>() else {
            let frames = rewinding(reader, |reader| read_all(reader, endian, &inner, stated))?;
            return Ok(Self { store: FrameStore::Listed(frames), moving });
        };
        let parse = move |input: &_, offset| {
            if indexed {
                Parsed::scattered(input, offset, endian, inner.clone())
            } else {
                Parsed::at(input, offset, endian, inner.clone())
            }
        };
        let mut walk = FrameWalk::new(&input, reader.stream_position()?, stated, Box::new(parse));
        if indexed {
            walk.assume_index()?;
        }
        let first = if moving.is_some() { walk.get(0)?.map(Box::new) } else { None };
        if same_size && !indexed {
            walk.assume_one_size()?;
        }
        if !input.is_pipe() {
            let (_, rest) = remaining(reader, u64::MAX)?;
            reader.seek(SeekFrom::Current(rest.cast_signed()))?;
        }
        Ok(Self { store: FrameStore::InFile { walk, first }, moving })
    }
}

fn read_all<'a, T: BinRead<Args<'a>: Clone>, R: Read + Seek>(
    reader: &mut R,
    endian: Endian,
    args: &T::Args<'a>,
    stated: Option<usize>,
) -> BinResult<Vec<T>> {
    let mut frames = Vec::new();
    while match stated {
        Some(count) => frames.len() < count,
        None => remaining(reader, 1)?.1 > 0,
    } {
        frames.push(as_frame(frames.len(), || T::read_options(reader, endian, args.clone()))?);
    }
    Ok(frames)
}

impl<T: for<'a> BinWrite<Args<'a>: Clone> + 'static> BinWrite for Frames<T> {
    type Args<'a> = T::Args<'a>;

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, args: T::Args<'_>) -> BinResult<()> {
        if let FrameStore::Streaming { latest, .. } = &self.store {
            // The earlier frames are in the file already. This also tells the writer that the header has ended.
            writer.seek(SeekFrom::End(0))?;
            return latest.write_options(writer, endian, args);
        }
        let mut index = 0;
        while self.visit(index, |frame, _| Ok(frame.write_options(writer, endian, args.clone())?))? {
            index += 1;
        }
        Ok(())
    }
}

impl<T> fmt::Debug for Frames<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frames").field("len", &self.known_len()).finish_non_exhaustive()
    }
}
