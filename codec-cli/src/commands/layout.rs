//! `layout`: a format's structs, or a file's map of blocks.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use codec_runtime::format::StoredFrame;
use codec_runtime::text::count_of;
use codec_runtime::{FormatInfo, Registry, Result, RowLayout};

use crate::reading::DatasetArguments;
use crate::terminal::{Grid, clean};

#[derive(Args)]
pub struct Layout {
    /// A format's name, or a file. Only its first frame is mapped, unless --frames names others
    #[arg(value_name = "FORMAT|PATH")]
    subject: PathBuf,
    #[command(flatten)]
    reading: DatasetArguments,
}

impl Layout {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        if let Some(name) = self.possible_name() {
            match registry.format(name) {
                Ok(format) => return of_format(format, out),
                Err(error) if !self.subject.exists() => return Err(error),
                // It is a folder or a pipe.
                Err(_) => {}
            }
        }
        let opened = self.reading.opening.open(registry, std::slice::from_ref(&self.subject))?;
        let is_whole_file = opened.dataset.format().is_some_and(|format| !format.description().has_many_frames);
        if !self.reading.selecting.chooses_frames() {
            let frame = self.reading.selecting.select().apply(opened.dataset.frame(0)?)?;
            return of_frame(0, &frame, is_whole_file, out);
        }
        self.reading.selecting.for_each_frame(&opened, |index, frame| of_frame(index, &frame, is_whole_file, out))
    }

    /// The subject, unless it is a file or is spelled like a path.
    fn possible_name(&self) -> Option<&str> {
        let text = self.subject.to_str()?;
        let is_path = text == "-" || text.contains(['.', '/', '\\', '*']) || self.subject.is_file();
        if is_path { None } else { Some(text) }
    }
}

fn of_format(format: &FormatInfo, out: &mut impl Write) -> Result<()> {
    let structure = format.structure();
    if !structure.is_empty() {
        writeln!(out, "{structure}")?;
    } else if format.plugin().is_some() {
        writeln!(out, "{} is in a plugin, which shows no structs", format.name())?;
    } else {
        writeln!(out, "{} has no struct of fixed size", format.name())?;
    }
    Ok(())
}

/// With `is_whole_file`, the bytes before the first block and after the last are this frame's too.
fn of_frame(index: usize, frame: &StoredFrame, is_whole_file: bool, out: &mut impl Write) -> Result<()> {
    let mut blocks = Vec::new();
    for table in &frame.tables {
        blocks.extend(table.blocks().into_iter().map(|block| (table.name(), block)));
    }
    blocks.sort_by(|(_, a), (_, b)| (&a.path, a.bytes.start).cmp(&(&b.path, b.bytes.start)));
    if blocks.is_empty() {
        return Ok(writeln!(out, "frame {index} has no binary blocks")?);
    }
    for file in blocks.chunk_by(|(_, a), (_, b)| a.path == b.path) {
        let (_, first) = &file[0];
        let path: &Path = &first.path;
        writeln!(out, "frame {index} in {}", clean(path.display()))?;
        let mut grid = Grid::new(2, ">><");
        grid.push(["offset", "bytes", "table", "rows", "row"]);
        let mut end = if is_whole_file || index == 0 { 0 } else { first.bytes.start };
        let gap = |grid: &mut Grid, start: u64, end: u64| {
            if start < end {
                grid.push([start.to_string(), (end - start).to_string(), "(skeleton)".into()]);
            }
        };
        for (table, block) in file {
            gap(&mut grid, end, block.bytes.start);
            let mut row = row_text(&block.layout);
            if let Some(coding) = block.coding {
                row += &format!("; {coding}");
            }
            let offset = block.bytes.start.to_string();
            let size = (block.bytes.end - block.bytes.start).to_string();
            grid.push([offset, size, (*table).into(), format!("{:?}", block.rows), row]);
            end = end.max(block.bytes.end);
        }
        if is_whole_file && let Ok(metadata) = path.metadata() {
            gap(&mut grid, end, metadata.len());
        }
        grid.print(out)?;
    }
    Ok(())
}

fn row_text(layout: &RowLayout) -> String {
    let columns: Vec<String> = layout.columns().map(ToString::to_string).collect();
    format!("{}: {}", count_of(layout.size(), "byte"), columns.join(", "))
}
