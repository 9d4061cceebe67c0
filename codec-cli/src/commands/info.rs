//! `info`: frames, tables, columns and metadata, without the values.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use codec_runtime::format::{StoredFrame, StoredTable};
use codec_runtime::text::count_of;
use codec_runtime::{ColumnInfo, Dataset, Registry, Result};
use serde_json::{Value, json};

use crate::json;
use crate::reading::DatasetArguments;
use crate::terminal::{Grid, clean, float};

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
    reading: DatasetArguments,
}

impl Info {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        let opened = self.reading.opening.open(registry, &self.paths)?;
        let dataset = &opened.dataset;
        let mut frames = Vec::new();
        if self.reading.selecting.chooses_frames() {
            self.reading.selecting.for_each_frame(&opened, |index, frame| {
                frames.push((index, frame));
                Ok(())
            })?;
        } else if let Some(first) = dataset.frames().next() {
            frames.push((0, self.reading.selecting.select().apply(first?)?));
        }
        let count = frame_count(dataset, frames.last().map_or(0, |(index, _)| index + 1))?;
        let format = dataset.format().map(|format| format.name());
        if self.json {
            let frames: Vec<Value> = frames.iter().map(|(index, frame)| frame_json(*index, frame)).collect();
            let all = json!({
                "path": dataset.path().to_string_lossy(),
                "format": format,
                "frame_count": count,
                "frames": frames,
            });
            return Ok(writeln!(out, "{}", json::text(&all))?);
        }
        let path = clean(dataset.path().display());
        let format = format.unwrap_or("several formats");
        writeln!(out, "{path}: {format}, {}", count_of(count, "frame"))?;
        for (index, frame) in &frames {
            describe(*index, frame, out)?;
        }
        Ok(())
    }
}

/// Goes on from frame `next`, since a pipe cannot go back.
fn frame_count(dataset: &Dataset, next: usize) -> Result<usize> {
    if let Some(count) = dataset.known_frame_count() {
        return Ok(count);
    }
    let mut count = next;
    for frame in dataset.frames_from(next) {
        frame?;
        count += 1;
    }
    Ok(count)
}

fn frame_json(index: usize, frame: &StoredFrame) -> Value {
    json!({
        "index": index,
        "time": json::float(frame.time),
        "tables": frame.tables.iter().map(table_json).collect::<Value>(),
        "meta": frame.meta,
        "encoding": frame.encoding,
        "omitted": frame.omitted,
    })
}

fn table_json(table: &StoredTable) -> Value {
    let columns: Value = table.info().columns.iter().map(column_json).collect();
    json!({ "name": table.name(), "rows": table.len(), "columns": columns })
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
    match frame.time {
        Some(time) => writeln!(out, "\nframe {index}, time {}", float(time))?,
        None => writeln!(out, "\nframe {index}, no time")?,
    }
    for table in &frame.tables {
        writeln!(out, "  table {}, {}", clean(table.name()), count_of(table.len(), "row"))?;
        let mut grid = Grid::new(4, "<");
        for column in &table.info().columns {
            let texts = match column.labels().or(column.component_names()) {
                Some(texts) if !texts.is_empty() => shortened(&texts.into()),
                _ => String::new(),
            };
            grid.push([column.name.clone(), column.type_name(), texts]);
        }
        grid.print(out)?;
    }
    for (title, meta) in [("metadata", &frame.meta), ("encoding", &frame.encoding)] {
        for (key, value) in meta.iter() {
            writeln!(out, "  {} {title}", clean(key))?;
            let mut grid = Grid::new(4, "<");
            if let Some(entries) = value.as_object() {
                for (key, value) in entries {
                    grid.push([key.clone(), shortened(value)]);
                }
            } else {
                grid.push([shortened(value)]);
            }
            grid.print(out)?;
        }
    }
    Ok(())
}

fn shortened(value: &Value) -> String {
    let text = value.to_string();
    if text.chars().count() <= VALUE_LETTERS {
        return text;
    }
    if let Value::Array(items) = value {
        return format!("a list of {}", items.len());
    }
    let ending = "... (--json has all)";
    text.chars().take(VALUE_LETTERS - ending.len()).chain(ending.chars()).collect()
}
