//! The files that make up one frame. There can be more of them than a process may have open.

use std::ops::Range;
use std::sync::Arc;

use codec_runtime::format::{Buffers, Input, TableSource};
use codec_runtime::{Column, ColumnInfo, Error, Result};

use super::points::Points;
use super::{Nesting, read_points};

/// So many files of a frame stay open. The others are opened again when their rows are loaded.
const MOST_OPEN: usize = 16;

/// The points of each file that `index` names.
pub fn read<'a>(index: &Input, names: impl Iterator<Item = &'a str>, nesting: Nesting) -> Result<Vec<Points>> {
    let (mut members, mut held_bytes) = (Vec::new(), 0);
    for name in names {
        let mut points = read_points(&open(index, name)?, nesting)?;
        // Each file is within the limits, but a short index can name one file very often.
        let texts =
            points.columns.iter().map(|column| &column.name).chain(&points.omitted).chain(points.roles.values());
        held_bytes += texts.map(|text| (size_of::<ColumnInfo>() + text.len()) as u64).sum::<u64>();
        index.limits().check_header_bytes(held_bytes)?;
        if members.len() >= MOST_OPEN {
            let (rows, columns) = (points.rows, points.columns.clone());
            points.source = Arc::new(Closed { index: index.clone(), name: name.into(), nesting, rows, columns });
        }
        members.push(points);
    }
    Ok(members)
}

/// An index from Windows may have backslashes between its folders.
fn open(index: &Input, name: &str) -> Result<Input> {
    if name.contains('\\')
        && let Some(input) = index.optional_sibling(name.replace('\\', "/"))?
    {
        return Ok(input);
    }
    index.sibling(name)
}

struct Closed {
    index: Input,
    name: String,
    nesting: Nesting,
    rows: usize,
    columns: Vec<ColumnInfo>,
}

impl TableSource for Closed {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let input = open(&self.index, &self.name)?;
        let points = read_points(&input, self.nesting)?;
        if points.rows != self.rows || points.columns != self.columns {
            return Err(Error::invalid("the file changed while it was read").in_file(input.path()));
        }
        points.load(rows, columns, buffers)
    }
}
