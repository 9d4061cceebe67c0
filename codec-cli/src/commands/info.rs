//! `info`: what the skeletons say.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use codec_runtime::format::{StoredFrame, StoredTable};
use codec_runtime::{ColumnInfo, Dataset, Registry, Result};
use serde_json::{Value, json};

use crate::json;
use crate::reading::{Opening, Selecting};
use crate::terminal::{Grid, clean, counted, float};

/// Metadata is cut here; `--json` has all of it.
const VALUE_LETTERS: usize = 80;

#[derive(Args)]
pub struct Info {
    /// A file or a series. Only its first frame is described, unless --frames names others
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Prints one JSON object, with all metadata
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    opening: Opening,
}

impl Info {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        let opened = self.opening.open(registry, &self.paths)?;
        let dataset = &opened.0;
        let mut frames = Vec::new();
        if self.selecting.chooses_frames() {
            self.selecting.for_each_frame(&opened, |index, frame| {
                frames.push((index, frame));
                Ok(())
            })?;
        } else if let Some(first) = dataset.frames().next() {
            frames.push((0, self.selecting.select().apply(first?)?));
        }
        let count = frame_count(dataset, frames.last().map_or(0, |(index, _)| index + 1))?;
        let format = dataset.format().map(|format| format.name());
        if self.json {
            let frames: Vec<Value> = frames.iter().map(|(index, frame)| frame_json(*index, frame)).collect();
            let all = json!({ "path": dataset.path().to_string_lossy(), "format": format, "frame_count": count, "frames": frames });
            return Ok(writeln!(out, "{}", json::text(&all))?);
        }
        writeln!(
            out,
            "{}: {}, {}",
            clean(dataset.path().display()),
            format.unwrap_or("several formats"),
            counted(count, "frame")
        )?;
        frames.iter().try_for_each(|(index, frame)| describe(*index, frame, out))
    }
}

/// Goes on from frame `next`, since a pipe cannot go back.
fn frame_count(dataset: &Dataset, next: usize) -> Result<usize> {
    match dataset.known_frame_count() {
        Some(count) => Ok(count),
        None => dataset.frames_from(next).try_fold(next, |count, frame| frame.map(|_| count + 1)),
    }
}

fn frame_json(index: usize, frame: &StoredFrame) -> Value {
    let table = |table: &StoredTable| json!({ "name": table.name(), "rows": table.len(), "columns": table.info().columns.iter().map(column_json).collect::<Value>() });
    json!({
        "index": index,
        "time": json::float(frame.time),
        "tables": frame.tables.iter().map(table).collect::<Value>(),
        "meta": frame.meta,
        "encoding": frame.encoding,
        "omitted": frame.omitted,
    })
}

fn column_json(column: &ColumnInfo) -> Value {
    let mut json = json!({ "name": column.name, "dtype": column.dtype.name(), "width": column.width });
    if let Some(labels) = column.labels() {
        json["labels"] = labels.into();
    }
    if let Some(names) = column.component_names() {
        json["component_names"] = names.into();
    }
    json
}

fn describe(index: usize, frame: &StoredFrame, out: &mut impl Write) -> Result<()> {
    writeln!(out, "\nframe {index}, {}", frame.time.map_or("no time".into(), |time| format!("time {}", float(time))))?;
    for table in &frame.tables {
        writeln!(out, "  table {}, {}", clean(table.name()), counted(table.len(), "row"))?;
        let mut grid = Grid::new(4, "<");
        for column in &table.info().columns {
            let texts = column.labels().or(column.component_names()).filter(|texts| !texts.is_empty());
            let texts = texts.map(|texts| shortened(&texts.into())).unwrap_or_default();
            grid.push([column.name.clone(), column.type_name(), texts]);
        }
        grid.print(out)?;
    }
    for (title, meta) in [("metadata", &frame.meta), ("encoding", &frame.encoding)] {
        for (key, value) in meta.iter() {
            writeln!(out, "  {} {title}", clean(key))?;
            let mut grid = Grid::new(4, "<");
            match value.as_object() {
                Some(entries) => entries.iter().for_each(|(key, value)| grid.push([key.clone(), shortened(value)])),
                None => grid.push([shortened(value)]),
            }
            grid.print(out)?;
        }
    }
    Ok(())
}

fn shortened(value: &Value) -> String {
    let text = value.to_string();
    match value {
        _ if text.chars().count() <= VALUE_LETTERS => text,
        Value::Array(items) => format!("a list of {}", items.len()),
        _ => text.chars().take(VALUE_LETTERS - 20).chain("... (--json has all)".chars()).collect(),
    }
}
