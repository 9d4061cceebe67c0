//! The files that make up one frame. There can be more of them than a process may have open.

use std::ops::Range;
use std::sync::Arc;

use codec_runtime::format::{Buffers, Input, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, Result};

use super::points::Points;

/// How a file is read, which decides whether it may name further files.
pub type ReadFile = fn(&Input) -> Result<Points>;

/// So many files of a frame stay open. The others are opened again when their rows are loaded.
const MOST_OPEN: usize = 16;

/// Reads the files of one frame, and counts what they hold together.
#[derive(Default)]
pub struct Members {
    count: usize,
    held_bytes: u64,
}

impl Members {
    /// The points of a file that `index` names.
    pub fn read(&mut self, index: &Input, name: &str, read_file: ReadFile) -> Result<Points> {
        let mut points = read_file(&open(index, name)?)?;
        let names = points.columns.iter().map(|column| &column.name);
        for text in names.chain(&points.omitted).chain(points.roles.values()) {
            self.hold(index, text)?;
        }
        if self.count >= MOST_OPEN {
            let closed = ClosedFile {
                index: index.clone(),
                name: name.into(),
                read_file,
                rows: points.rows,
                columns: points.columns.clone(),
            };
            points.source = Arc::new(closed);
        }
        self.count += 1;
        Ok(points)
    }

    /// Counts a text against the limit on headers. Each file is within it, but an index can name one file very often.
    pub fn hold(&mut self, index: &Input, text: &str) -> Result<()> {
        self.held_bytes += (size_of::<ColumnInfo>() + text.len()) as u64;
        index.limits().check_header_bytes(self.held_bytes)
    }
}

/// Declares the files that an index names, under each spelling that [`open`] tries.
pub fn declare<'a>(index: &Input, names: impl Iterator<Item = &'a str>) {
    let spellings = |name: &str| [Some(name.to_owned()), name.contains('\\').then(|| name.replace('\\', "/"))];
    index.lists(names.flat_map(spellings).flatten());
}

/// An index from Windows may have backslashes between its folders.
pub fn open(index: &Input, name: &str) -> Result<Input> {
    if name.contains('\\')
        && let Some(input) = index.optional_sibling(name.replace('\\', "/"))?
    {
        return Ok(input);
    }
    index.sibling(name)
}

struct ClosedFile {
    index: Input,
    name: String,
    read_file: ReadFile,
    rows: usize,
    columns: Vec<ColumnInfo>,
}

impl TableSource for ClosedFile {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let input = open(&self.index, &self.name)?;
        let points = (self.read_file)(&input)?;
        if points.rows != self.rows || points.columns != self.columns {
            return Err(Error::invalid("the file changed while it was read").in_file(input.path()));
        }
        points.load(rows, columns, buffers)
    }
}
