//! A file that is being read, with the limits and the warnings of its dataset.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use binrw::{BinRead, Endian};

use super::pipe::PipeWindow;
use super::text_extent::TextExtent;
use super::wrapper::Unwrapped;
use super::{Context, FileId, Source, Wrapper};
use crate::memory::{locked, zeroed};
use crate::{Error, ErrorKind, Hint, Limits, Result};

/// The bytes that detection sees.
const HEAD_BYTES: u64 = 4096;
/// Those that it waits for on a pipe. A running simulation may take hours to fill the whole head.
const SIGNATURE_BYTES: u64 = 16;

/// A file or a pipe that a [`Format`](crate::format::Format) reads. Clones share it.
#[derive(Clone)]
pub struct Input {
    path: PathBuf,
    content: Arc<Mutex<Feed>>,
    context: Arc<Context>,
    /// The files that name this one, if it is on disk.
    named_by: Option<Vec<FileId>>,
    /// Whether the bytes come out of a decoder.
    is_unwrapped: bool,
    pub(super) text_extent: TextExtent,
}

enum Feed {
    Source(Source),
    Pipe(PipeWindow),
}

impl Input {
    pub(crate) fn open(path: &Path, context: &Arc<Context>) -> Result<Self> {
        Self::open_file(path, context, Vec::new()).map_err(|error| error.in_file(path))
    }

    fn open_file(path: &Path, context: &Arc<Context>, mut chain: Vec<FileId>) -> Result<Self> {
        let metadata = std::fs::metadata(path)?;
        if metadata.is_dir() || !(metadata.is_file() || chain.is_empty()) {
            // A file that names a pipe or a device would make its reader wait for ever.
            return Err(Error::new(ErrorKind::Io(io::ErrorKind::InvalidInput), "this is no regular file"));
        }
        let file = File::open(path)?;
        if !metadata.is_file() {
            return Self::from_stream(path, Box::new(file), context);
        }
        let id = FileId::of(path, &metadata);
        if chain.contains(&id) {
            return Err(Error::invalid("the collection names itself"));
        }
        context.limits.check_nesting(chain.len() as u64)?;
        locked(&context.opened).insert(id.clone());
        chain.push(id);
        let source = Source::watched(path, file, context.cancellation.clone())?;
        Ok(Self { named_by: Some(chain), ..Self::from_source(source, context) })
    }

    pub(crate) fn from_source(source: Source, context: &Arc<Context>) -> Self {
        Self::from_feed(source.path().to_owned(), Feed::Source(source), context)
    }

    fn from_feed(path: PathBuf, feed: Feed, context: &Arc<Context>) -> Self {
        Self {
            path,
            content: Arc::new(Mutex::new(feed)),
            text_extent: TextExtent::default(),
            context: context.clone(),
            named_by: None,
            is_unwrapped: false,
        }
    }

    pub(crate) fn from_stream(path: &Path, stream: Box<dyn Read + Send>, context: &Arc<Context>) -> Result<Self> {
        let input = Self::from_feed(path.to_owned(), Feed::Pipe(PipeWindow::new(stream)), context);
        input.reach(SIGNATURE_BYTES).map(|_| input)
    }

    /// The plain bytes of this compressed input, as a pipe. A file gives a new one each time.
    pub(crate) fn unwrapped(&self, wrapper: Wrapper) -> Result<Self> {
        let stream = Unwrapped::start(wrapper, self).map_err(|error| error.in_file(&self.path))?;
        let content = Arc::new(Mutex::new(Feed::Pipe(PipeWindow::new(stream))));
        let input = Self { content, is_unwrapped: true, ..self.clone() };
        let wanted = if self.is_pipe() { SIGNATURE_BYTES } else { HEAD_BYTES };
        match input.reach(wanted) {
            // The frames before a fault can be read, and the decoder repeats its error to whoever goes further.
            Err(error) if input.head()?.is_empty() => Err(error),
            _ => Ok(input),
        }
    }

    pub(crate) fn is_unwrapped(&self) -> bool {
        self.is_unwrapped
    }

    /// The same bytes, for a trial whose warnings nobody is to see.
    pub(crate) fn for_trial(&self) -> Self {
        let context = Context::cancellable(self.context.limits, false, self.context.cancellation.clone());
        Self { context, text_extent: TextExtent::default(), ..self.clone() }
    }

    pub(crate) fn head(&self) -> Result<Vec<u8>> {
        match &*locked(&self.content) {
            Feed::Source(source) => source.read_vec(0, source.len().min(HEAD_BYTES)),
            Feed::Pipe(pipe) => pipe.bytes(0..HEAD_BYTES).map(<[u8]>::to_vec),
        }
    }

    pub(crate) fn is_pipe(&self) -> bool {
        matches!(*locked(&self.content), Feed::Pipe(_))
    }

    /// A compressed file is read as a pipe too, but all of it is there.
    pub(super) fn is_live(&self) -> bool {
        self.named_by.is_none() && self.is_pipe()
    }

    /// The path, as errors name it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the file may ask for.
    pub fn limits(&self) -> &Limits {
        &self.context.limits
    }

    /// Whether the complete part of a cut-off file is wanted, with a warning that says what is missing.
    ///
    /// A frame that fails as truncated or missing is then skipped for the reader.
    pub fn salvages(&self) -> bool {
        self.context.salvage
    }

    /// Tells the user of something that the reader goes on from.
    pub fn warn(&self, message: impl Display) {
        self.context.warn(&self.path, message.to_string());
    }

    /// Like [`warn`](Self::warn), for a message that names a [`Setting`](crate::Setting).
    pub fn advise(&self, message: Hint) {
        self.context.warn(&self.path, message);
    }

    /// The bytes, to read at any offset. A pipe is read to its end first.
    pub fn source(&self) -> Result<Source> {
        let mut content = locked(&self.content);
        let source = match &mut *content {
            Feed::Source(source) => return Ok(source.clone()),
            Feed::Pipe(pipe) if self.is_unwrapped => {
                pipe.spool(&self.path, &self.context).map_err(|error| error.in_file(&self.path))?
            }
            Feed::Pipe(pipe) => {
                let bytes = pipe.take_all(self.limits()).map_err(|error| error.in_file(&self.path))?;
                Source::from_bytes(&self.path, 0, bytes)
            }
        };
        *content = Feed::Source(source.clone());
        Ok(source)
    }

    /// Bytes that were decoded from this file, as an input with its name, limits and warnings.
    #[must_use]
    pub fn with_bytes(&self, bytes: Vec<u8>) -> Self {
        let source = Source::from_bytes(&self.path, 0, bytes);
        Self { content: Arc::new(Mutex::new(Feed::Source(source))), ..self.clone() }
    }

    /// Whether there is no byte at `offset`. A pipe waits until that is known.
    pub fn ends_at(&self, offset: u64) -> Result<bool> {
        Ok(self.reach(offset.saturating_add(1))? <= offset)
    }

    /// Promises that nothing before `offset` is parsed again, so that a pipe need not be held in memory.
    pub fn release_before(&self, offset: u64) {
        if let Feed::Pipe(pipe) = &mut *locked(&self.content) {
            pipe.release_before(offset);
        }
    }

    /// The length. That of a pipe counts only the bytes that have come, having waited for those before `end`.
    pub(crate) fn reach(&self, end: u64) -> Result<u64> {
        match &mut *locked(&self.content) {
            Feed::Source(source) => Ok(source.len()),
            Feed::Pipe(pipe) => pipe.reach(end, self.limits()).map_err(|error| error.in_file(&self.path)),
        }
    }

    /// Announces a jump to `offset`. A compressed file is unpacked for a far one, or all before it would be in memory.
    pub(super) fn prepare_jump(&self, offset: u64) -> Result<()> {
        if self.is_unwrapped && matches!(&*locked(&self.content), Feed::Pipe(pipe) if pipe.should_spool_for(offset)) {
            self.source()?;
        }
        Ok(())
    }

    /// A source that has these bytes at their offsets, once they have been reached. Those of a pipe are copied.
    pub(crate) fn part(&self, range: Range<u64>) -> Result<Source> {
        match &*locked(&self.content) {
            Feed::Source(source) => Ok(source.clone()),
            Feed::Pipe(pipe) => {
                let bytes = pipe.bytes(range.clone())?;
                let mut copy = zeroed(bytes.len())?;
                copy.copy_from_slice(bytes);
                Ok(Source::from_bytes(&self.path, range.start, copy))
            }
        }
    }

    /// Declares the files that this one names, relative to its folder, without opening them.
    ///
    /// An index declares all of them when it is opened, before it opens any. No output replaces these files, and a
    /// folder's other files get a warning. If it declares none, they are found by reading every frame's skeleton.
    pub fn lists(&self, names: impl IntoIterator<Item = impl AsRef<Path>>) {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        // The list of an inner index says nothing about the outer one's other files.
        let is_outermost = self.named_by.as_ref().is_some_and(|chain| chain.len() == 1);
        self.context.note_named(names.into_iter().map(|name| folder.join(name)), is_outermost);
    }

    /// The line of a byte that has not been released, if this is a pipe. Its earlier bytes cannot be read again.
    #[cfg(feature = "text")]
    pub(crate) fn line_in_pipe(&self, offset: u64) -> Option<u64> {
        match &*locked(&self.content) {
            Feed::Source(_) => None,
            Feed::Pipe(pipe) => Some(pipe.line_at(offset)),
        }
    }

    /// Opens a file that this one names, relative to its folder.
    pub fn sibling(&self, name: impl AsRef<Path>) -> Result<Self> {
        #[cfg(feature = "plugin")]
        if let Feed::Source(source) = &*locked(&self.content)
            && let Some(foreign) = source.foreign()
        {
            return Ok(Self::from_source(foreign.sibling(name.as_ref())?, &self.context));
        }
        let path = self.path.parent().unwrap_or(Path::new("")).join(name);
        let Some(chain) = self.named_by.clone() else {
            let message = "the data is in no folder, so the files that it names cannot be found";
            return Err(Error::new(ErrorKind::Io(io::ErrorKind::NotFound), message).in_file(path));
        };
        self.context.note_named([path.clone()], false);
        Self::open_file(&path, &self.context, chain).map_err(|error| error.in_file(path))
    }

    /// Like [`sibling`](Self::sibling), for a file that need not exist.
    pub fn optional_sibling(&self, name: impl AsRef<Path>) -> Result<Option<Self>> {
        match self.sibling(name) {
            Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::NotFound) => Ok(None),
            result => result.map(Some),
        }
    }

    /// Parses the whole file as a `T`, whose bulk fields only record their places. Bytes that follow are an error.
    ///
    /// `T` is little-endian unless it says otherwise.
    pub fn parse<T: BinRead>(&self, args: T::Args<'_>) -> Result<T> {
        let len = self.source()?.len();
        let (value, end) = self.parse_at(0, Endian::Little, args)?;
        match len - end {
            0 => Ok(value),
            extra => Err(Error::invalid(format_args!("{extra} bytes follow the end of the data"))
                .at_offset(end)
                .in_file(&self.path)),
        }
    }

    /// Parses a `T` at `offset`, and returns it with the offset of its end. A pipe is read only that far.
    pub fn parse_at<T: BinRead>(&self, offset: u64, endian: Endian, args: T::Args<'_>) -> Result<(T, u64)> {
        let (value, trace) = super::skeleton::parse(self, offset, endian, args)?;
        Ok((value, trace.end))
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("path", &self.path).finish_non_exhaustive()
    }
}
