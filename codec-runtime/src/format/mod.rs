//! What a format implements, and works with.
//!
//! Most formats need none of this: [`Codec`](crate::Codec) derives it. There are two steps down from there:
//!
//! - [`Mapping`], where binrw structs declare the file but no mark can say how it becomes a frame;
//! - [`Format`], for text, streams, and datasets of several files.

use std::path::PathBuf;

pub use crate::bulk::{BlockTable, ReplayedColumn};
pub use crate::memory::zeroed;
pub use crate::model::{Buffers, Codebook, Convention, Quantities, Quantity};
pub use crate::options::{OptionInfo, OptionValue, Options};
pub use crate::output::{FrameFiles, Output, Sink};
pub use crate::schema::Mapping;
pub use crate::source::{Compression, Input, Source, SourceReader};
pub use crate::table::{BlockInfo, Capabilities, Slot, StoredFrame, StoredTable, TableSource, TableSpec};
use crate::{Error, Layout, Result};

/// A file format. Register it with [`Registry::with`](crate::Registry::with).
///
/// ```
/// use codec_runtime::format::{Description, Format, FormatReader, Input, StoredFrame};
/// use codec_runtime::{Column, Frame, Registry, Result, Table};
///
/// struct Raw;
///
/// impl Format for Raw {
///     type ReadOptions = ();
///     type WriteOptions = ();
///     const DESCRIPTION: Description = Description::new("raw", "one byte per particle", &["raw"]);
///
///     fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
///         let source = input.source()?;
///         let table = Table::new("particles", vec![Column::new("kind", source.read_vec(0, source.len())?)])?;
///         Ok(Box::new(StoredFrame::from(Frame::from(table))))
///     }
/// }
///
/// assert!(Registry::new().with::<Raw>().format("raw").is_ok());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a format",
    note = "add `#[derive(Codec)]` to the file struct"
)]
pub trait Format: 'static {
    /// What a reader can be told: a struct made with [`options!`](crate::options), or `()`.
    type ReadOptions: Options;
    /// What a writer can be told.
    type WriteOptions: Options;
    /// The name, the extensions, and how frames relate to files.
    const DESCRIPTION: Description;

    /// Whether a file that starts with `head`, its first 4 KiB, has this format.
    fn detect(head: &[u8]) -> Detection {
        let _ = head;
        Detection::No
    }

    /// The file whose frame this one belongs to, if it is only a further part: `snap.0` for `snap.1`.
    ///
    /// Where a folder, a pattern or a list has both, only the first is opened, and its reader opens the rest as
    /// [siblings](Input::sibling). It is asked of files whose extension no format has, which may be of any format.
    fn first_part(input: &Input) -> Option<PathBuf> {
        let _ = input;
        None
    }

    /// Opens a file, and reads no more than its skeleton.
    fn open(input: &Input, options: &Self::ReadOptions) -> Result<Box<dyn FormatReader>>;

    /// What a file can hold, or `None` if the format is only read.
    fn capabilities(options: &Self::WriteOptions) -> Option<Capabilities> {
        let _ = options;
        None
    }

    /// Starts a file. A format of one frame gets a writer for each frame.
    fn create(output: Output, options: &Self::WriteOptions) -> Result<Box<dyn FormatWriter>> {
        let _ = (output, options);
        Err(Error::unsupported(format_args!("{} files are only read", Self::DESCRIPTION.name)))
    }

    /// The layouts of the format's fixed-size structs.
    fn layouts() -> Vec<Layout> {
        Vec::new()
    }

    /// A paragraph for each struct of the file, from the outside in. The derive writes them.
    #[doc(hidden)]
    fn structure() -> Vec<String> {
        Vec::new()
    }
}

/// What the start of a file says about its format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detection {
    /// Nothing speaks for it. The extension can still choose it.
    No,
    /// There is no signature. Where the extension says nothing either, reading the first frame decides.
    Possible,
    /// The signature is there. This goes before any extension.
    Certain,
}

/// What the registry knows about a format without opening a file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The name for `--from` and `--to`.
    pub name: &'static str,
    /// One line for listings.
    pub summary: &'static str,
    /// Extensions in lower case and without the dot, the usual one first.
    pub extensions: &'static [&'static str],
    /// Whether one dataset holds any number of frames.
    pub has_many_frames: bool,
    /// Whether its file names other files, and so stands for them in a folder.
    pub is_index: bool,
    /// Whether it is read front to back, so that a pipe need not be held in memory.
    pub is_stream: bool,
    /// Whether a series goes into a folder, not into numbered files beside each other.
    pub has_series_folder: bool,
    /// Whether the complete rows of a frame that is cut off can be read.
    pub has_row_salvage: bool,
    pub(crate) quantities: Quantities,
}

impl Description {
    /// A format of one frame in one file.
    pub const fn new(name: &'static str, summary: &'static str, extensions: &'static [&'static str]) -> Self {
        Self {
            name,
            summary,
            extensions,
            has_many_frames: false,
            is_index: false,
            is_stream: false,
            has_series_folder: false,
            has_row_salvage: false,
            quantities: Quantities::NONE,
        }
    }

    /// Sets [`has_many_frames`](Self::has_many_frames).
    #[must_use]
    pub const fn many_frames(self) -> Self {
        Self { has_many_frames: true, ..self }
    }

    /// Sets [`is_index`](Self::is_index).
    #[must_use]
    pub const fn index(self) -> Self {
        Self { is_index: true, ..self }
    }

    /// Sets [`is_stream`](Self::is_stream).
    #[must_use]
    pub const fn stream(self) -> Self {
        Self { is_stream: true, ..self }
    }

    /// Sets [`has_series_folder`](Self::has_series_folder).
    #[must_use]
    pub const fn series_folder(self) -> Self {
        Self { has_series_folder: true, ..self }
    }

    /// Sets [`has_row_salvage`](Self::has_row_salvage).
    #[must_use]
    pub const fn row_salvage(self) -> Self {
        Self { has_row_salvage: true, ..self }
    }

    /// Says how the format spells and stores the quantities.
    #[must_use]
    pub const fn quantities(self, quantities: Quantities) -> Self {
        Self { quantities, ..self }
    }
}

/// An open file. A [`StoredFrame`] is the reader of a file that has one frame.
pub trait FormatReader: Send {
    /// The skeleton of a frame, or `None` after the last.
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>>;

    /// The number of frames, if that is known without reading them.
    fn known_len(&self) -> Option<usize> {
        None
    }
}

impl FormatReader for StoredFrame {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        Ok((index == 0).then(|| self.clone()))
    }

    fn known_len(&self) -> Option<usize> {
        Some(1)
    }
}

/// A file that is being written.
pub trait FormatWriter: Send {
    /// Adjusts the format's capabilities to the frame that comes next, as its source has it.
    fn refine(&mut self, frame: &StoredFrame, capabilities: &mut Capabilities) -> Result<()> {
        let _ = (frame, capabilities);
        Ok(())
    }

    /// Writes a frame that has been fitted to the capabilities.
    ///
    /// It has a table for each [`TableSpec`], in order and empty if need be, and then the other tables. A writer
    /// of many frames in one file flushes its sink after each, for those who read along.
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()>;

    /// Writes what follows the last frame.
    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
