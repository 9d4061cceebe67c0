//! `layout`: a format's structs, or a file's map of blocks.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use codec_runtime::format::StoredFrame;
use codec_runtime::{FormatInfo, Registry, Result, RowLayout};

use crate::reading::{Opening, Selecting};
use crate::terminal::{Grid, clean};

#[derive(Args)]
pub struct Layout {
    /// A format's name, or a file. Only its first frame is mapped, unless --frames names others
    #[arg(value_name = "FORMAT|PATH")]
    subject: PathBuf,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    opening: Opening,
}

impl Layout {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        let is_name = |text: &&str| *text != "-" && !text.contains(['.', '/', '\\', '*']) && !self.subject.is_file();
        match self.subject.to_str().filter(is_name).map(|name| registry.format(name)) {
            Some(Ok(format)) => return of_format(format, out),
            Some(Err(error)) if !self.subject.exists() => return Err(error),
            _ => {}
        }
        let opened = self.opening.open(registry, std::slice::from_ref(&self.subject))?;
        let is_whole_file = opened.0.format().is_some_and(|format| !format.description().has_many_frames);
        if !self.selecting.chooses_frames() {
            return of_frame(0, &self.selecting.select().apply(opened.0.frame(0)?)?, is_whole_file, out);
        }
        self.selecting.for_each_frame(&opened, |index, frame| of_frame(index, &frame, is_whole_file, out))
    }
}

fn of_format(format: &FormatInfo, out: &mut impl Write) -> Result<()> {
    let layouts: Vec<String> = format.layouts().iter().map(ToString::to_string).collect();
    match layouts.is_empty() {
        true if format.plugin().is_some() => {
            Ok(writeln!(out, "{} is in a plugin, which shows no structs", format.name())?)
        }
        true => Ok(writeln!(out, "{} has no struct of fixed size", format.name())?),
        false => Ok(writeln!(out, "{}", layouts.join("\n\n"))?),
    }
}

/// With `is_whole_file`, the bytes before the first block and after the last are this frame's too.
fn of_frame(index: usize, frame: &StoredFrame, is_whole_file: bool, out: &mut impl Write) -> Result<()> {
    let mut blocks: Vec<_> =
        frame.tables.iter().flat_map(|table| table.blocks().into_iter().map(|block| (table.name(), block))).collect();
    blocks.sort_by(|(_, a), (_, b)| (&a.path, a.bytes.start).cmp(&(&b.path, b.bytes.start)));
    if blocks.is_empty() {
        return Ok(writeln!(out, "frame {index} has no binary blocks")?);
    }
    for file in blocks.chunk_by(|(_, a), (_, b)| a.path == b.path) {
        let path: &Path = &file[0].1.path;
        writeln!(out, "frame {index} in {}", clean(path.display()))?;
        let mut grid = Grid::new(2, ">><");
        grid.push(["offset", "bytes", "table", "rows", "row"]);
        let mut end = if is_whole_file || index == 0 { 0 } else { file[0].1.bytes.start };
        let gap = |grid: &mut Grid, start: u64, end: u64| {
            if start < end {
                grid.push([start.to_string(), (end - start).to_string(), "(skeleton)".into()]);
            }
        };
        for (table, block) in file {
            gap(&mut grid, end, block.bytes.start);
            let row = row_text(&block.layout) + &block.coding.map_or(String::new(), |coding| format!("; {coding}"));
            let size = block.bytes.end - block.bytes.start;
            grid.push([
                block.bytes.start.to_string(),
                size.to_string(),
                (*table).into(),
                format!("{:?}", block.rows),
                row,
            ]);
            end = end.max(block.bytes.end);
        }
        gap(&mut grid, end, path.metadata().ok().filter(|_| is_whole_file).map_or(0, |metadata| metadata.len()));
        grid.print(out)?;
    }
    Ok(())
}

fn row_text(layout: &RowLayout) -> String {
    format!("{} bytes: {}", layout.size(), layout.columns().map(ToString::to_string).collect::<Vec<_>>().join(", "))
}
