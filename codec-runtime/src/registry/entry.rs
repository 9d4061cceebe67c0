//! One format, with its types erased.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::format::{Description, Detection, Format, FormatReader, FormatWriter};
use crate::options::{OptionInfo, Options};
use crate::output::Output;
use crate::source::Input;
use crate::table::Capabilities;
use crate::{Error, Layout, Result};

/// A format in a [`Registry`](crate::Registry).
#[derive(Clone)]
pub struct FormatInfo {
    pub(super) description: Description,
    layouts: fn() -> Vec<Layout>,
    structure: fn() -> Vec<String>,
    reading: Accepted,
    writing: Accepted,
    pub(super) detect: Detector,
    pub(crate) first_part: fn(&Input) -> Option<PathBuf>,
    pub(crate) open: Opener,
    maker: fn(&Settings) -> Result<WriterMaker>,
    plugin: Option<Arc<Path>>,
}

type Detector = Arc<dyn Fn(&[u8]) -> Detection + Send + Sync + RefUnwindSafe>;
type Opener = Arc<dyn Fn(&Input, &Settings) -> Result<Box<dyn FormatReader>> + Send + Sync + RefUnwindSafe>;

/// The options that one side of a format takes.
#[derive(Clone)]
struct Accepted {
    type_id: TypeId,
    list: Arc<dyn Fn() -> Vec<OptionInfo> + Send + Sync + RefUnwindSafe>,
}

/// Makes the writers of one format, with its options.
pub(crate) struct WriterMaker {
    pub capabilities: Capabilities,
    #[allow(clippy::type_complexity)]
    pub create: Box<dyn Fn(Output) -> Result<Box<dyn FormatWriter>> + Send + Sync>,
}

impl FormatInfo {
    pub(crate) fn of<F: Format>() -> Self {
        fn accepted<O: Options>() -> Accepted {
            Accepted { type_id: TypeId::of::<O>(), list: Arc::new(O::list) }
        }
        Self {
            description: F::DESCRIPTION,
            layouts: F::layouts,
            structure: F::structure,
            reading: accepted::<F::ReadOptions>(),
            writing: accepted::<F::WriteOptions>(),
            detect: Arc::new(F::detect),
            first_part: F::first_part,
            open: Arc::new(|input, settings| F::open(input, &settings.resolve()?)),
            maker: |settings| {
                let options = settings.resolve()?;
                let read_only = || Error::usage(format_args!("{} files are only read", F::DESCRIPTION.name));
                let capabilities = F::capabilities(&options).ok_or_else(read_only)?;
                Ok(WriterMaker { capabilities, create: Box::new(move |output| F::create(output, &options)) })
            },
            plugin: None,
        }
    }

    /// A format that is only read, by the library at this path.
    #[cfg(feature = "plugin")]
    pub(crate) fn of_plugin(
        library: &Path,
        description: Description,
        options: Vec<OptionInfo>,
        detect: Detector,
        open: Opener,
    ) -> Self {
        let type_id = TypeId::of::<()>();
        Self {
            description,
            layouts: Vec::new,
            structure: Vec::new,
            reading: Accepted { type_id, list: Arc::new(move || options.clone()) },
            writing: Accepted { type_id, list: Arc::new(Vec::new) },
            detect,
            first_part: |_| None,
            open,
            maker: |_| Err(Error::usage("a plugin cannot write")),
            plugin: Some(library.into()),
        }
    }

    /// The library that the format comes from, if that is a plugin.
    pub fn plugin(&self) -> Option<&Path> {
        self.plugin.as_deref()
    }

    /// The name.
    pub fn name(&self) -> &'static str {
        self.description.name
    }

    /// The summary, the extensions, and how frames relate to files.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// What a file can hold with the default options, or `None` if the format is only read.
    pub fn capabilities(&self) -> Option<Capabilities> {
        (self.maker)(&Settings::default()).ok().map(|maker| maker.capabilities)
    }

    /// Its structs as text: the fields of each, and the offsets of those of fixed size. It is empty if it has none.
    pub fn structure(&self) -> String {
        let mut paragraphs = (self.structure)();
        for layout in self.layouts().iter().map(ToString::to_string) {
            if !paragraphs.contains(&layout) {
                paragraphs.push(layout);
            }
        }
        paragraphs.join("\n\n")
    }

    /// The layouts of its fixed-size structs.
    pub fn layouts(&self) -> Vec<Layout> {
        let mut layouts: Vec<Layout> = Vec::new();
        for layout in (self.layouts)() {
            if layouts.iter().all(|known| known.to_string() != layout.to_string()) {
                layouts.push(layout);
            }
        }
        layouts
    }

    /// What a reader can be told.
    pub fn read_options(&self) -> Vec<OptionInfo> {
        (self.reading.list)()
    }

    /// What a writer can be told.
    pub fn write_options(&self) -> Vec<OptionInfo> {
        (self.writing.list)()
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.description.extensions.iter().any(|own| own.eq_ignore_ascii_case(extension))
    }

    pub(crate) fn writer_maker(&self, settings: &Settings) -> Result<WriterMaker> {
        if self.plugin.is_some() {
            return Err(Error::usage(format_args!("{} files are only read, since a plugin cannot write", self.name())));
        }
        settings.check(&[&self.writing], &format!("writing {}", self.name()))?;
        (self.maker)(settings)
    }
}

impl fmt::Debug for FormatInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.description.fmt(f)
    }
}

/// Format options, typed or as text, before the format is known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    typed: Vec<(Arc<dyn Any + Send + Sync>, &'static str)>,
    text: Vec<(String, String)>,
}

impl Settings {
    pub(crate) fn push_typed<O: Options>(&mut self, options: O) {
        self.typed.push((Arc::new(options), type_name::<O>()));
    }

    pub(crate) fn push_text(&mut self, key: &str, value: &str) {
        self.text.push((key.to_lowercase().replace('_', "-"), value.into()));
    }

    /// The options of one type. Keys that belong to other formats of a series are passed over.
    fn resolve<O: Options>(&self) -> Result<O> {
        let mut options =
            self.typed.iter().rev().find_map(|(typed, _)| typed.downcast_ref::<O>()).cloned().unwrap_or_default();
        for (key, value) in self.text.iter().filter(|(key, _)| O::list().iter().any(|option| option.key == *key)) {
            options.set(key, value)?;
        }
        Ok(options)
    }

    /// The options that were given as text, among these.
    #[cfg(feature = "plugin")]
    pub(crate) fn texts_for(&self, known: &[OptionInfo]) -> Vec<(&str, &str)> {
        let own = self.text.iter().filter(|(key, _)| known.iter().any(|option| option.key == *key));
        own.map(|(key, value)| (key.as_str(), value.as_str())).collect()
    }

    /// Checks that each option means something to a reader of one of these formats.
    pub(crate) fn check_reading(&self, formats: &[&FormatInfo]) -> Result<()> {
        let names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
        self.check(
            &formats.iter().map(|format| &format.reading).collect::<Vec<_>>(),
            &format!("reading {}", names.join(" or ")),
        )
    }

    fn check(&self, accepted: &[&Accepted], activity: &str) -> Result<()> {
        if let Some((_, name)) =
            self.typed.iter().find(|(typed, _)| accepted.iter().all(|side| side.type_id != (**typed).type_id()))
        {
            return Err(Error::usage(format_args!("`{name}` are not the options for {activity}")));
        }
        let known: Vec<OptionInfo> = accepted.iter().flat_map(|side| (side.list)()).collect();
        match self.text.iter().find(|(key, _)| known.iter().all(|option| option.key != *key)) {
            Some((key, _)) => Err(Error::usage(format_args!("there is no option `{key}` for {activity}"))
                .with_candidates(key, known.iter().map(|option| option.key.as_str()))),
            None => Ok(()),
        }
    }
}
