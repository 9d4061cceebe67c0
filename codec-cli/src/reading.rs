//! The arguments that say how to open a dataset, and what to take from it.

use std::iter::StepBy;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Args;
use codec_runtime::format::StoredFrame;
use codec_runtime::{Dataset, Error, ErrorKind, Limits, OpenOptions, Registry, Result, Select};

use crate::terminal;

// The arguments of every command that reads a dataset. A doc comment would become part of its help.
#[derive(Args)]
pub struct DatasetArguments {
    #[command(flatten)]
    pub selecting: Selecting,
    #[command(flatten)]
    pub opening: Opening,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Opening {
    /// The input's format, whatever its content and extension say
    #[arg(long, value_name = "FORMAT")]
    from: Option<String>,
    /// An option of a format; `formats` lists them. Write in.KEY or out.KEY where both sides have it
    #[arg(short = 'o', long = "option", value_name = "KEY=VALUE", value_parser = pair)]
    pub options: Vec<(String, String)>,
    /// Reads the complete rows and frames of cut-off data, and says what is missing
    #[arg(long)]
    salvage: bool,
    /// Changes frame-bytes, header-bytes, columns or nesting, as in frame-bytes=64G
    #[arg(long = "limit", value_name = "NAME=N", value_parser = pair)]
    limits: Vec<(String, String)>,
}

#[derive(Args)]
#[command(next_help_heading = "Selecting")]
pub struct Selecting {
    /// Only these frames, counted from 0 and without B; also A.., ..B, or one number
    #[arg(long, value_name = "A..B", value_parser = span, visible_alias = "frame")]
    pub frames: Option<Span>,
    /// Only the first of these frames, and then every Nth
    #[arg(long, value_name = "N")]
    every: Option<NonZeroUsize>,
    /// Only these rows of each frame
    #[arg(long, value_name = "A..B", value_parser = span)]
    pub rows: Option<Span>,
    /// Only these columns
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Option<Vec<String>>,
    /// Only this table [default: particles, else the first part of a .pvd or .vtm, else the one with most rows]
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// Makes one column of others, or renames one, as in position=c0,c1,c2
    #[arg(long, value_name = "NAME=A,B,C", value_parser = pair)]
    map: Vec<(String, String)>,
    /// Sorts the rows of each frame by this column, before --rows chooses among them
    #[arg(long, value_name = "COLUMN")]
    sort: Option<String>,
}

#[derive(Clone)]
pub struct Span {
    pub range: Range<usize>,
    /// Whether it was given as one number.
    pub is_single: bool,
}

fn span(text: &str) -> Result<Span, String> {
    let number =
        |text: &str| text.trim().parse::<usize>().map_err(|_| "expected A..B, A.., ..B or one number".to_owned());
    let Some((start, end)) = text.split_once("..") else {
        let index = number(text)?;
        return Ok(Span { range: index..index.saturating_add(1), is_single: true });
    };
    let start = if start.is_empty() { 0 } else { number(start)? };
    let end = match end.strip_prefix('=') {
        Some(last) => number(last)?.saturating_add(1),
        None if end.is_empty() => usize::MAX,
        None => number(end)?,
    };
    if start > end { Err("it ends before it starts".into()) } else { Ok(Span { range: start..end, is_single: false }) }
}

fn pair(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.into(), value.into())),
        _ => Err("expected a name, = and a value".into()),
    }
}

/// The names in `a,b,c`. A comma that belongs to a name is written `\,`.
fn names_in(list: &str) -> Vec<String> {
    // No argument of a process can hold a NUL.
    list.replace(r"\,", "\0").split(',').map(|name| name.replace('\0', ",")).collect()
}

/// A number with an optional binary unit: `64G`, `64GiB`.
fn amount(text: &str) -> Option<u64> {
    let text = text.to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let prefix = unit.trim_end_matches("IB").trim_end_matches('B');
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix)?;
    digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power))
}

/// Parts the inputs of a command from its output, which is the last path.
///
/// They are one list to clap. As two arguments, it would take any path before a flag for the output.
pub fn inputs_and_output(paths: &[PathBuf]) -> Result<(&[PathBuf], &Path)> {
    match paths.split_last() {
        Some((output, inputs)) if !inputs.is_empty() => Ok((inputs, output)),
        _ => Err(Error::usage("expected an input and an output, and found only one path")),
    }
}

/// A dataset whose warnings are printed, also if the command fails.
pub struct Opened {
    pub dataset: Dataset,
}

impl Opened {
    pub fn print_warnings(&self) {
        for warning in self.dataset.take_warnings() {
            terminal::warning(warning);
        }
    }
}

impl Drop for Opened {
    fn drop(&mut self) {
        self.print_warnings();
    }
}

impl Opening {
    pub fn open(&self, registry: &Registry, paths: &[PathBuf]) -> Result<Opened> {
        self.open_with(registry, paths, &self.options)
    }

    /// With only some of the format options.
    pub fn open_with(&self, registry: &Registry, paths: &[PathBuf], options: &[(String, String)]) -> Result<Opened> {
        let mut all = OpenOptions::new().limits(self.limits()?).salvage(self.salvage);
        if let Some(format) = &self.from {
            all = all.format(format);
        }
        for (key, value) in options {
            all = all.option(key.strip_prefix("in.").unwrap_or(key), value);
        }
        Ok(Opened { dataset: registry.open_with(paths, &all)? })
    }

    fn limits(&self) -> Result<Limits> {
        let mut limits = Limits::default();
        for (name, value) in &self.limits {
            let limit = match name.as_str() {
                "frame-bytes" => &mut limits.frame_bytes,
                "header-bytes" => &mut limits.header_bytes,
                "columns" => &mut limits.columns,
                "nesting" => &mut limits.nesting,
                _ => {
                    let known = ["frame-bytes", "header-bytes", "columns", "nesting"];
                    return Err(Error::usage(format_args!("there is no limit `{name}`")).with_candidates(name, known));
                }
            };
            *limit = amount(value)
                .ok_or_else(|| Error::usage(format_args!("the limit `{value}` is no number like 4096 or 64G")))?;
        }
        Ok(limits)
    }
}

impl Selecting {
    pub fn select(&self) -> Select {
        let mut select = Select::new();
        if let Some(table) = &self.table {
            select = select.table(table);
        }
        if let Some(columns) = &self.columns {
            select = select.columns(columns);
        }
        if let Some(rows) = &self.rows {
            select = select.rows(rows.range.clone());
        }
        for (name, sources) in &self.map {
            select = select.map(name, names_in(sources));
        }
        if let Some(column) = &self.sort {
            select = select.sort(column);
        }
        select
    }

    pub fn frame_range(&self) -> Range<usize> {
        self.frames.as_ref().map_or(0..usize::MAX, |frames| frames.range.clone())
    }

    pub fn step(&self) -> usize {
        self.every.map_or(1, NonZeroUsize::get)
    }

    /// Whether the user has said which frames are meant.
    pub fn chooses_frames(&self) -> bool {
        self.frames.is_some() || self.every.is_some()
    }

    /// The numbers of the selected frames. They may go beyond the dataset's last.
    pub fn frame_numbers(&self) -> StepBy<Range<usize>> {
        self.frame_range().step_by(self.step())
    }

    /// How many frames are selected, if that is known.
    pub fn frame_count(&self, dataset: &Dataset) -> Option<usize> {
        let range = self.frame_range();
        dataset.known_frame_count().map(|count| (range.start..range.end.min(count)).step_by(self.step()).len())
    }

    /// Hands the selected part of each selected frame to `visit`. It is an error if `--frames` selects none.
    pub fn for_each_frame(
        &self,
        opened: &Opened,
        mut visit: impl FnMut(usize, StoredFrame) -> Result<()>,
    ) -> Result<()> {
        let range = self.frame_range();
        let select = self.select();
        let mut count = 0;
        let frames = opened.dataset.frames_from(range.start).step_by(self.step());
        for (index, frame) in self.frame_numbers().zip(frames) {
            opened.print_warnings();
            visit(index, select.apply(frame?)?)?;
            count += 1;
        }
        if count == 0 && self.frames.is_some() {
            // The dataset's own error says more, if the range starts beyond its end.
            opened.dataset.frame(range.start)?;
            return Err(Error::new(ErrorKind::Missing, format_args!("the range {range:?} holds no frame")));
        }
        Ok(())
    }
}
