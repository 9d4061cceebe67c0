//! The points of a piece, a file or several files, and how they are put together.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use codec_runtime::format::{BlockInfo, BlockTable, Buffers, Codebook, Input, StoredFrame, StoredTable, TableSource};
use codec_runtime::{Column, ColumnInfo, DType, Error, Limits, Result, SimulationBox, TableInfo, Values};

use crate::vtk::fields::BOX_KEY;
use crate::vtk::vocabulary::{META_KEY, POSITION, Roles, TABLE};

#[derive(Clone)]
pub struct Points {
    pub rows: usize,
    /// The position first.
    pub columns: Vec<ColumnInfo>,
    /// It is never asked for no rows.
    pub source: Arc<dyn TableSource>,
    pub time: Option<f64>,
    pub cell: Option<SimulationBox>,
    pub roles: Roles,
    pub omitted: Vec<String>,
}

impl Points {
    pub fn none() -> Self {
        Self {
            rows: 0,
            columns: vec![ColumnInfo::new(POSITION, DType::F32, 3)],
            source: Arc::new(BlockTable::new(TABLE)),
            time: None,
            cell: None,
            roles: Roles::new(),
            omitted: Vec::new(),
        }
    }

    /// Notes that the information keys of an array are left out.
    pub fn omit_keys(&mut self, keys: impl IntoIterator<Item = String>, array: &str) {
        // VTK adds the ranges by itself, and they follow from the values.
        let keys = keys.into_iter().filter(|key| !key.ends_with("_RANGE"));
        self.omitted.extend(keys.map(|key| format!("the key {key} of `{array}`")));
    }

    /// Gives another name to an array that has that of the points.
    pub fn rename_array_named_position(&mut self, input: &Input) {
        // The first column is the points themselves.
        let Some(index @ 1..) = self.columns.iter().rposition(|column| column.name == POSITION) else { return };
        let taken: HashSet<&str> = self.columns.iter().map(|column| column.name.as_str()).collect();
        let mut name = POSITION.to_owned();
        while taken.contains(name.as_str()) {
            name.push('_');
        }
        input.warn(format_args!("the points are `{POSITION}`, so the array of that name is read as `{name}`"));
        for active in self.roles.values_mut().filter(|active| *active == POSITION) {
            active.clone_from(&name);
        }
        self.columns[index].name = name;
    }

    /// Pieces one below the other, with the arrays that all of them have. Empty pieces have no say.
    pub fn join(mut pieces: Vec<Self>) -> Result<Self> {
        let time = pieces.iter().find_map(|piece| piece.time);
        let cell = pieces.iter().find_map(|piece| piece.cell);
        let mut omitted = distinct(pieces.iter_mut().flat_map(|piece| std::mem::take(&mut piece.omitted)));
        if pieces.iter().any(|piece| piece.rows > 0) {
            pieces.retain(|piece| piece.rows > 0);
        } else {
            pieces.truncate(1);
        }
        if pieces.len() < 2 {
            return Ok(Self { time, cell, omitted, ..pieces.pop().unwrap_or_else(Self::none) });
        }
        let columns = shared_columns(&pieces, &mut omitted)?;
        let roles = pieces[0].roles.clone();
        let mut parts = Vec::new();
        let mut rows = 0_usize;
        for piece in pieces {
            let index_of: HashMap<&str, usize> = piece.columns.iter().map(|column| &*column.name).zip(0..).collect();
            let indices = columns.iter().map(|column| index_of[&*column.name]).collect();
            let end = rows.checked_add(piece.rows).ok_or_else(|| Error::invalid("the pieces have too many points"))?;
            parts.push(JoinedPiece { rows: rows..end, indices, source: piece });
            rows = end;
        }
        let source = Arc::new(Joined { columns: columns.clone(), parts });
        Ok(Self { rows, source, columns, time, cell, roles, omitted })
    }
}

/// Arrays are matched by name, where VTK goes by their order.
fn shared_columns(pieces: &[Points], omitted: &mut Vec<String>) -> Result<Vec<ColumnInfo>> {
    let all = || pieces.iter().flat_map(|piece| &piece.columns);
    let mut found: HashMap<&str, (&ColumnInfo, usize)> = HashMap::new();
    for column in all() {
        let (first, count) = found.entry(&column.name).or_insert((column, 0));
        if first.type_name() != column.type_name() {
            let message = format!("one piece has it as {}, and another as {}", first.type_name(), column.type_name());
            return Err(Error::invalid(message).in_field(&column.name));
        }
        if let (Some(names), Some(others)) = (first.component_names(), column.component_names())
            && names != others
        {
            let message = format!("one piece has the components {names:?}, and another {others:?}");
            return Err(Error::invalid(message).in_field(&column.name));
        }
        *count += 1;
    }
    let is_shared = |column: &&ColumnInfo| found[&*column.name].1 == pieces.len();
    let partial = all().filter(|column| !is_shared(column));
    omitted.extend(distinct(partial.map(|column| format!("the array `{}`, which some pieces lack", column.name))));
    Ok(pieces[0].columns.iter().filter(is_shared).cloned().collect())
}

fn distinct(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    texts.filter(|text| seen.insert(text.clone())).collect()
}

/// A frame with a table for each name. The first decides the active arrays.
pub fn into_frame(mut tables: Vec<(String, Points)>) -> Result<StoredFrame> {
    let mut frame = StoredFrame::new(tables.iter().find_map(|(_, points)| points.time), Vec::new());
    frame.omitted = distinct(tables.iter_mut().flat_map(|(_, points)| std::mem::take(&mut points.omitted)));
    if let Some(cell) = tables.iter().find_map(|(_, points)| points.cell) {
        frame.meta.insert(BOX_KEY, &cell)?;
    }
    if let Some((_, Points { roles, columns, .. })) = tables.first_mut() {
        roles.retain(|_, name| columns.iter().any(|column| column.name == *name));
        if !roles.is_empty() {
            frame.meta.insert(META_KEY, roles)?;
        }
    }
    for (name, points) in tables {
        let info = TableInfo::new(name, points.rows, points.columns.clone());
        frame.tables.push(StoredTable::new(info, points)?);
    }
    Ok(frame)
}

impl TableSource for Points {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        if !rows.is_empty() {
            return self.source.load(rows, columns, buffers);
        }
        let empty = |info: &ColumnInfo| Column::from_values(&info.name, info.width, Values::empty(info.dtype));
        columns.iter().map(|&column| empty(&self.columns[column])).collect()
    }

    fn loads_in_parts(&self) -> bool {
        self.source.loads_in_parts()
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        self.source.blocks()
    }
}

struct Joined {
    columns: Vec<ColumnInfo>,
    parts: Vec<JoinedPiece>,
}

struct JoinedPiece {
    rows: Range<usize>,
    /// The piece's own index of each column.
    indices: Vec<usize>,
    source: Points,
}

impl TableSource for Joined {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let infos = || columns.iter().map(|&column| &self.columns[column]);
        let mut values = buffers.take_all(infos(), rows.len())?;
        let mut spare = Buffers::default();
        // Each piece has a list of labels of its own, which it has checked against the limits.
        let mut codebooks = vec![Codebook::new(&Limits::default()); columns.len()];
        let first = self.parts.partition_point(|part| part.rows.end <= rows.start);
        for part in self.parts[first..].iter().take_while(|part| part.rows.start < rows.end) {
            let shared = rows.start.max(part.rows.start)..rows.end.min(part.rows.end);
            let own_rows = shared.start - part.rows.start..shared.end - part.rows.start;
            let own_columns: Vec<usize> = columns.iter().map(|&column| part.indices[column]).collect();
            let loaded = part.source.load(own_rows, &own_columns, &mut spare)?;
            let loaded = loaded.into_iter().zip(&own_columns);
            for (((mut column, &own), values), codebook) in loaded.zip(&mut values).zip(&mut codebooks) {
                if let (None, Some(listed)) = (column.labels(), part.source.columns[own].labels()) {
                    column = column.with_labels(listed)?;
                }
                let start = (shared.start - rows.start) * column.info().row_bytes();
                let own =
                    if column.labels().is_some() { codebook.codes_of(&column)?.into() } else { column.into_values() };
                values.as_bytes_mut()[start..][..own.as_bytes().len()].copy_from_slice(own.as_bytes());
                spare.put(own);
            }
        }
        let mut joined = Vec::with_capacity(columns.len());
        for ((info, values), codebook) in infos().zip(values).zip(codebooks) {
            let mut column = Column::from_values(&info.name, info.width, values)?;
            if info.labels().is_some() {
                column = column.with_labels(codebook.labels())?;
            }
            joined.push(column);
        }
        Ok(joined)
    }

    fn loads_in_parts(&self) -> bool {
        self.parts.iter().all(|part| part.source.loads_in_parts())
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        let mut blocks = Vec::new();
        for part in &self.parts {
            for mut block in part.source.blocks() {
                block.rows.start += part.rows.start;
                block.rows.end += part.rows.start;
                blocks.push(block);
            }
        }
        blocks
    }
}
