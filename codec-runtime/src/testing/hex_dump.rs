//! A file as text that a reviewer can read: a line for each field, with its name.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use binrw::Endian;

use super::SampleFiles;
use super::field_names::field_at;
use crate::layout::{Part, PartKind};
use crate::table::BlockInfo;
use crate::{Buffers, Registry, Result, with_values};

const LINE_BYTES: usize = 16;

pub(super) fn dump(registry: &Registry, files: &SampleFiles) -> Result<String> {
    let mut blocks = Vec::new();
    for frame in files.open(registry)?.frames() {
        for table in frame?.tables {
            blocks.extend(table.blocks().into_iter().map(|block| (table.name().to_owned(), block)));
        }
    }
    blocks.retain(|(_, block)| !block.bytes.is_empty());
    blocks.sort_by_key(|(_, block)| block.bytes.start);
    let mut out = String::new();
    for (path, bytes) in files.contents() {
        _ = writeln!(out, "{}", path.file_name().unwrap_or_default().display());
        let is_text = |text: &&str| !text.contains(|letter: char| letter.is_control() && !"\n\r\t".contains(letter));
        match std::str::from_utf8(&bytes).ok().filter(is_text) {
            Some(text) => {
                for line in text.lines() {
                    _ = writeln!(out, "{}", format!("  {line}").trim_end());
                }
            }
            None => Dump { registry, files, path: &path, bytes: &bytes, out: &mut out }.file(&blocks)?,
        }
        out.push('\n');
    }
    Ok(out.trim_end().into())
}

struct Dump<'a> {
    registry: &'a Registry,
    files: &'a SampleFiles,
    path: &'a Path,
    bytes: &'a [u8],
    out: &'a mut String,
}

impl Dump<'_> {
    fn file(&mut self, blocks: &[(String, BlockInfo)]) -> Result<()> {
        let mut done = 0;
        let path = self.path;
        for (table, block) in blocks.iter().filter(|(_, block)| block.path == path) {
            // A block whose values persist belongs to several frames.
            if (block.bytes.start as usize) >= done {
                self.skeleton(done..block.bytes.start as usize);
                self.block(table, block)?;
                done = block.bytes.end as usize;
            }
        }
        self.skeleton(done..self.bytes.len());
        Ok(())
    }

    fn skeleton(&mut self, range: Range<usize>) {
        let fields: Vec<_> =
            range.clone().map(|offset| field_at(self.registry, self.files, self.path, offset as u64)).collect();
        let mut start = range.start;
        for run in fields.chunk_by(PartialEq::eq) {
            let bytes = &self.bytes[start..start + run.len()];
            let name = run[0].as_deref().map_or("(skipped)", |name| if name.is_empty() { "magic" } else { name });
            let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
            let is_text = text.len() >= 3 && text.iter().all(|byte| (b' '..=b'~').contains(byte));
            let label = if is_text { format!("{name} \"{}\"", text.escape_ascii()) } else { name.to_owned() };
            self.lines(start..start + run.len(), label.trim_start());
            start += run.len();
        }
    }

    fn block(&mut self, table: &str, block: &BlockInfo) -> Result<()> {
        let bytes = block.bytes.start as usize..block.bytes.end as usize;
        let coding = block.coding.map_or(String::new(), |coding| format!(", {coding}"));
        _ = writeln!(self.out, "  ---- {table}, rows {:?}{coding}", block.rows);
        if block.coding.is_some() {
            self.lines(bytes, "");
        } else {
            for (start, row) in bytes.step_by(block.layout.size()).zip(block.rows.clone()) {
                for part in block.layout.parts() {
                    let bytes = start + part.offset..start + part.offset + part.size;
                    let label = label(part, row, &self.bytes[bytes.clone()])?;
                    self.lines(bytes, &label);
                }
            }
        }
        _ = writeln!(self.out, "  ----");
        Ok(())
    }

    fn lines(&mut self, range: Range<usize>, mut label: &str) {
        let mut line = |offset: usize, hex: String| {
            let line = format!("  {offset:04x}  {hex:<47}  {}", std::mem::take(&mut label));
            _ = writeln!(self.out, "{}", line.trim_end());
        };
        let bytes = &self.bytes[range.clone()];
        let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1).next_multiple_of(LINE_BYTES);
        let (shown, zeros) = bytes.split_at(if bytes.len() > used + LINE_BYTES { used } else { bytes.len() });
        for (chunk, offset) in shown.chunks(LINE_BYTES).zip(range.clone().step_by(LINE_BYTES)) {
            line(offset, chunk.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" "));
        }
        if !zeros.is_empty() {
            line(range.start + shown.len(), format!("00 x {}", zeros.len()));
        }
    }
}

fn label(part: &Part, row: usize, bytes: &[u8]) -> Result<String> {
    let PartKind::Column(info) = &part.content else { return Ok(part.name().to_owned()) };
    let mut values = Buffers::default().take(info.dtype, info.width)?;
    values.as_bytes_mut().copy_from_slice(bytes);
    if part.endian != Some(Endian::NATIVE) {
        values.swap_bytes();
    }
    let numbers =
        with_values!(&values, numbers => numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>());
    Ok(format!("{}[{row}] = {}", info.name, numbers.join(", ")))
}
