//! `convert`: the conversion, and its report.

use std::path::PathBuf;

use clap::Args;
use codec_runtime::text::count_of;
use codec_runtime::{ChangeKind, Conversion, CreateOptions, Error, FormatInfo, Registry, Result};

use crate::reading::{DatasetArguments, Span, inputs_and_output};
use crate::signals;
use crate::terminal::{self, Bar};

#[derive(Args)]
pub struct Convert {
    /// IN: files, folders or patterns, read as one series. OUT: a file, a folder, or - for standard
    /// output. Several frames of a one-frame format are numbered: OUT_0000.ext
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The output's format, whatever its extension says
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// Refuses, and writes nothing, if anything would be lost
    #[arg(long)]
    strict: bool,
    /// Replaces the files that are written. A whole series also removes the rest of a longer old one
    #[arg(short, long)]
    force: bool,
    /// Skips the frames whose numbered files exist
    #[arg(long)]
    resume: bool,
    /// Does not sort the rows by id for a format that knows a particle by its row, such as DCD
    #[arg(long)]
    keep_order: bool,
    /// Gives known quantities the names that the output's programs look for, as velocity for vx, vy and vz
    #[arg(long)]
    vectors: bool,
    /// Hides the report and the progress bar
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    reading: DatasetArguments,
}

impl Convert {
    pub fn run(self, registry: &Registry) -> Result<()> {
        let (inputs, output) = inputs_and_output(&self.paths)?;
        let format = match &self.to {
            Some(name) => registry.format(name)?,
            None => registry.format_for(output)?,
        };
        let mut options = CreateOptions::new().format(format.name()).strict(self.strict).force(self.force);
        options = options.keep_order(self.keep_order).vectors(self.vectors);
        let mut for_reading = Vec::new();
        for (key, value) in &self.reading.opening.options {
            match writer_key(key, format, registry)? {
                Some(key) => options = options.option(key, value),
                None => for_reading.push((key.clone(), value.clone())),
            }
        }
        let opened = self.reading.opening.open_with(registry, inputs, &for_reading)?;
        signals::clean_up_when_interrupted();
        let bar = Bar::new(!self.quiet);
        let conversion = Conversion::new(&opened.dataset).select(self.reading.selecting.select()).resume(self.resume);
        let conversion = conversion.every(self.reading.selecting.step());
        let conversion = match self.reading.selecting.frames {
            Some(Span { range, is_single: true }) => conversion.frame(range.start),
            Some(Span { range, .. }) => conversion.frames(range),
            None => conversion,
        };
        let report =
            conversion.on_progress(move |progress| bar.set(progress.done, progress.total)).write(output, &options)?;
        opened.print_warnings();
        for change in &report.changes {
            match change.kind {
                ChangeKind::PassedOver | ChangeKind::IdsRepeated => terminal::warning(change),
                _ if self.quiet => {}
                kind if kind.is_loss() => terminal::loss(change),
                _ => terminal::note(change),
            }
        }
        if !self.quiet && report.skipped > 0 {
            let written = count_of(report.frames, "frame");
            terminal::note(format_args!("wrote {written}, and found {} finished", report.skipped));
        }
        Ok(())
    }
}

/// The key for the writer, or `None` if the option is the reader's.
fn writer_key<'a>(key: &'a str, writer: &FormatInfo, registry: &Registry) -> Result<Option<&'a str>> {
    let for_writing = writer.write_options();
    let for_reading: Vec<_> = registry.formats().iter().flat_map(FormatInfo::read_options).collect();
    let plain = key.to_lowercase().replace('_', "-");
    if let Some(key) = key.strip_prefix("out.") {
        return Ok(Some(key));
    }
    if for_writing.iter().any(|option| option.key == plain) {
        return Ok(Some(key));
    }
    if key.starts_with("in.") || for_reading.iter().any(|option| option.key == plain) {
        return Ok(None);
    }
    let message = format!("there is no option `{key}` for writing {}, or for reading", writer.name());
    let known = for_reading.iter().chain(&for_writing).map(|option| option.key.as_str());
    Err(Error::usage(message).with_candidates(key, known))
}
