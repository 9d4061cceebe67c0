//! The test kit: one call pins a format's bytes, and checks its reader and writer.
//!
//! ```no_run
//! # use codec_runtime::prelude::*;
//! # #[derive(BinRead, BinWrite, Columnar)]
//! # #[brw(big)]
//! # struct Body { id: u32 }
//! # #[binrw]
//! # #[brw(big)]
//! # #[derive(Codec)]
//! # #[codec(name = "nbody")]
//! # struct Snapshot { #[br(parse_with = Rows::until_eof)] #[codec(table)] particles: Rows<Body> }
//! # fn main() {
//! codec_runtime::check_format!(Snapshot);
//! # }
//! ```

mod damage;
mod field_names;
mod hex_dump;
mod made_up;
mod made_up_meta;
mod round_trip;
mod variations;

use std::path::{Path, PathBuf};

pub use damage::check_damaged;
#[doc(hidden)]
pub use insta;

use crate::format::Format;
use crate::{CreateOptions, Dataset, Frame, OpenOptions, Registry, Report, Result};

/// Checks a format, and pins its layouts and the bytes of a small file as insta snapshots. Call it in a test.
///
/// It writes a [`Sample`](crate::testing::Sample), which is made up from what the format can hold unless it is given
/// as the second argument, and panics unless:
///
/// - the snapshots `<name>_layout` and `<name>_bytes` are unchanged;
/// - whatever the report does not name reads back bit for bit, and a rewrite gives the same bytes;
/// - the same holds without each optional block in turn, with a further table, and with a box, unless the writer
///   refuses such a frame;
/// - every truncation and 400 seeded corruptions of each file end in an error or in valid frames.
#[macro_export]
macro_rules! check_format {
    ($format:ty $(,)?) => {
        $crate::check_format!($format, $crate::testing::Sample::new())
    };
    ($format:ty, $sample:expr $(,)?) => {{
        let written = $crate::testing::Sample::write::<$format>($sample);
        $crate::testing::insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            for (name, text) in written.snapshots() {
                $crate::testing::insta::assert_snapshot!(name, text);
            }
        });
        written.check();
    }};
}

/// What [`check_format!`](crate::check_format) writes.
///
/// ```
/// use codec_runtime::CreateOptions;
/// use codec_runtime::testing::Sample;
///
/// let sample = Sample::new().named("nbody_zstd").options(CreateOptions::new().option("compression", "zstd"));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sample {
    name: Option<String>,
    frames: Vec<Frame>,
    options: CreateOptions,
}

impl Sample {
    /// Two rows of every column that the format has, and its metadata, with values that follow from their names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a frame, in place of those that are made up. Keep it to a few rows.
    pub fn frame(mut self, frame: impl Into<Frame>) -> Self {
        self.frames.push(frame.into());
        self
    }

    /// Writes it with these options.
    pub fn options(self, options: CreateOptions) -> Self {
        Self { options, ..self }
    }

    /// Names the snapshot `<name>_bytes`, for a further sample of one format. It gets no snapshot of the layouts.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn write<F: Format>(mut self) -> Written {
        let registry = Registry::new().with::<F>();
        let format = F::DESCRIPTION;
        self.options = self.options.format(format.name);
        let name = Path::new("sample").with_extension(format.extensions.first().unwrap_or(&""));
        if self.frames.is_empty() {
            let capabilities = registry.formats()[0].capabilities().expect("the format has to have a writer");
            let count = if format.has_many_frames { 2 } else { 1 };
            self.frames = (0..count).map(|index| made_up::frame(&capabilities, index)).collect();
            made_up_meta::fill(&mut self.frames, |frames| {
                SampleFiles::write(&registry, &name, frames, &self.options).and_then(|files| files.load(&registry)).ok()
            });
        }
        let files = SampleFiles::write(&registry, &name, &self.frames, &self.options).expect("writing the sample");
        Written { registry, sample: self, files }
    }
}

/// A dataset in a folder of its own.
struct SampleFiles {
    folder: tempfile::TempDir,
    main: PathBuf,
    report: Report,
}

impl SampleFiles {
    fn write(registry: &Registry, name: &Path, frames: &[Frame], options: &CreateOptions) -> Result<Self> {
        // What reads back is compared row by row.
        let options = &options.clone().keep_order(true);
        let folder = tempfile::tempdir()?;
        let main = folder.path().join(name);
        let report = match frames {
            [only] => registry.write_with(&main, only, options)?,
            _ => {
                let mut writer = registry.create_with(&main, options)?;
                frames.iter().try_for_each(|frame| writer.write(frame))?;
                writer.finish()?
            }
        };
        // Numbered files are opened through their folder.
        let main = if main.exists() { main } else { folder.path().to_owned() };
        Ok(Self { folder, main, report })
    }

    fn open(&self, registry: &Registry) -> Result<Dataset> {
        registry.open_with([&self.main], &OpenOptions::new().format(registry.formats()[0].name()))
    }

    fn load(&self, registry: &Registry) -> Result<Vec<Frame>> {
        self.open(registry)?.frames().map(|frame| frame?.load()).collect()
    }

    /// Each file's path and bytes, in order of their names.
    fn contents(&self) -> Vec<(PathBuf, Vec<u8>)> {
        contents_of(if self.main.is_dir() { &self.main } else { self.folder.path() })
    }
}

fn contents_of(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = folder.read_dir().expect("listing the sample").flatten().map(|entry| entry.path());
    let mut files: Vec<_> = paths.filter_map(|path| std::fs::read(&path).ok().map(|bytes| (path, bytes))).collect();
    files.sort();
    files
}

#[doc(hidden)]
pub struct Written {
    registry: Registry,
    sample: Sample,
    files: SampleFiles,
}

impl Written {
    #[track_caller]
    pub fn snapshots(&self) -> Vec<(String, String)> {
        let format = &self.registry.formats()[0];
        let name = self.sample.name.as_deref().unwrap_or(format.name());
        let layouts = Some(format.structure()).filter(|structure| self.sample.name.is_none() && !structure.is_empty());
        let bytes = hex_dump::dump(&self.registry, &self.files).expect("reading the sample back");
        layouts
            .map(|text| (format!("{name}_layout"), text))
            .into_iter()
            .chain([(format!("{name}_bytes"), bytes)])
            .collect()
    }

    #[track_caller]
    pub fn check(&self) {
        round_trip::check(&self.registry, &self.sample, &self.files);
        variations::check(&self.registry, &self.sample);
        let options = OpenOptions::new().format(self.registry.formats()[0].name());
        damage::damage_each(&self.registry, &self.files.main, &self.files.contents(), &options);
    }
}
