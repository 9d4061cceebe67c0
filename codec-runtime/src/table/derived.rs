//! A table whose columns are made from those of another, when they are loaded.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{BlockInfo, StoredTable, TableSource, planes};
use crate::block::ROWS_WORTH_THREADS;
use crate::memory::repeat;
use crate::model::{Codebooks, Component, Lane, copy_lane};
use crate::report::{ChangeKind, Notes};
use crate::{Buffers, Column, ColumnInfo, Result, TableInfo, Values};

/// One column of a derived table, and where its numbers come from.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub info: ColumnInfo,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    Whole(usize),
    /// Any further components are 0.
    Components(Vec<Component>),
    /// One number for all components, or one row.
    Constant(Values),
    /// From this number on.
    RowNumbers(u64),
    Computed(Formula),
}

/// Gets its source columns, and the row of their table at which they start.
type Compute = dyn Fn(&[&Column], usize, &mut Buffers) -> Result<Values> + Send + Sync;

/// Computes a column from whole columns of the source, row by row.
#[derive(Clone)]
pub(crate) struct Formula {
    sources: Vec<usize>,
    compute: Arc<Compute>,
}

impl Formula {
    pub(crate) fn new(
        sources: &[usize],
        compute: impl Fn(&[&Column], usize, &mut Buffers) -> Result<Values> + Send + Sync + 'static,
    ) -> Self {
        Self { sources: sources.to_vec(), compute: Arc::new(compute) }
    }

    pub(crate) fn named(self, info: ColumnInfo) -> Binding {
        Binding { info, origin: Origin::Computed(self) }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.compute, &other.compute)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Formula").field(&self.sources).finish()
    }
}

impl Binding {
    pub(crate) fn whole(columns: &[ColumnInfo], column: usize) -> Self {
        Self { info: columns[column].clone(), origin: Origin::Whole(column) }
    }

    /// These components as a column named `name`, of a type that holds them all.
    pub(crate) fn gathered(columns: &[ColumnInfo], name: &str, components: Vec<Component>) -> Self {
        let info = ColumnInfo::gathered(columns, name, &components);
        let column = components[0].column;
        let is_whole =
            components.iter().copied().eq((0..columns[column].width).map(|index| Component { column, index }));
        Self { info, origin: if is_whole { Origin::Whole(column) } else { Origin::Components(components) } }
    }

    /// Like [`gathered`](Self::gathered), but a whole column keeps its own name.
    pub(crate) fn found(columns: &[ColumnInfo], name: &str, components: Vec<Component>) -> Self {
        match Self::gathered(columns, name, components) {
            Self { origin: Origin::Whole(column), .. } if columns[column].name.eq_ignore_ascii_case(name) => {
                Self::whole(columns, column)
            }
            binding => binding,
        }
    }

    /// The source's components that it is made from, in order.
    pub(crate) fn components(&self, columns: &[ColumnInfo]) -> Vec<Component> {
        match self.origin {
            Origin::Whole(column) => (0..columns[column].width).map(|index| Component { column, index }).collect(),
            Origin::Components(ref components) => components.clone(),
            Origin::Constant(_) | Origin::RowNumbers(_) | Origin::Computed(_) => Vec::new(),
        }
    }

    /// The source's columns that it is made from, each once.
    pub(crate) fn sources(&self) -> Vec<usize> {
        let mut sources = match &self.origin {
            Origin::Whole(column) => vec![*column],
            Origin::Components(components) => components.iter().map(|component| component.column).collect(),
            Origin::Computed(formula) => formula.sources.clone(),
            Origin::Constant(_) | Origin::RowNumbers(_) => Vec::new(),
        };
        let mut seen = std::collections::HashSet::new();
        sources.retain(|source| seen.insert(*source));
        sources
    }

    /// Its sources, if it only interleaves three scalars of its own type.
    fn planes(&self, columns: &[ColumnInfo]) -> Option<[usize; 3]> {
        let Origin::Components(components) = &self.origin else { return None };
        let is_plane = |&source: &usize| {
            let info = &columns[source];
            info.width == 1 && info.dtype == self.info.dtype && info.labels().is_none()
        };
        let sources: [usize; 3] = self.sources().try_into().ok()?;
        (self.info.width == 3 && components.len() == 3 && sources.iter().all(is_plane)).then_some(sources)
    }

    /// Whether its type cannot hold every value that its sources could have.
    pub(crate) fn narrows(&self, columns: &[ColumnInfo]) -> bool {
        self.sources().iter().any(|&source| !columns[source].dtype.widens_to(self.info.dtype))
    }
}

/// These rows of a table, with these columns. Rounding is noted when it happens.
pub(crate) fn derive(
    table: &StoredTable,
    rows: Range<usize>,
    bindings: Vec<Binding>,
    notes: Option<&Notes>,
) -> Result<StoredTable> {
    let info = TableInfo::new(table.name(), rows.len(), bindings.iter().map(|binding| binding.info.clone()).collect());
    let is_same = |(index, binding): (usize, &Binding)| {
        binding.origin == Origin::Whole(index) && binding.info.is_identical(&table.info().columns[index])
    };
    if info == *table.info() && bindings.iter().enumerate().all(is_same) {
        return Ok(table.clone());
    }
    let codebooks = notes.map(|notes| notes.codebooks.clone()).unwrap_or_default();
    let source = Derived { table: table.clone(), first: rows.start, bindings, notes: notes.cloned(), codebooks };
    let derived = table.derive(info, source)?;
    // Loaded at once, so that the columns that stay as they are remain shared and are never copied in batches.
    if table.is_in_memory() { Ok(table.holding(derived.load()?)) } else { Ok(derived) }
}

struct Derived {
    table: StoredTable,
    first: usize,
    bindings: Vec<Binding>,
    notes: Option<Notes>,
    codebooks: Codebooks,
}

impl Derived {
    /// The planes of a column, if it pays to interleave them while they are read.
    fn planes_in_file(&self, column: usize, rows: &Range<usize>) -> Option<[usize; 3]> {
        let sources = self.bindings[column].planes(&self.table.info().columns)?;
        let is_contiguous = |&source: &usize| self.table.is_contiguous(source);
        (rows.len() >= ROWS_WORTH_THREADS && sources.iter().all(is_contiguous)).then_some(sources)
    }

    /// The columns that a binding is made from. Where it takes labels as plain numbers, they are renumbered,
    /// since each batch may come with a list of its own.
    fn inputs(&self, binding: &Binding, loaded: &BTreeMap<usize, Column>) -> Result<BTreeMap<usize, Column>> {
        let mut inputs = BTreeMap::new();
        for source in binding.sources() {
            let mut column = loaded[&source].clone();
            if column.labels().is_some() && binding.info.labels().is_none() {
                column = self.codebooks.codes_of(self.table.name(), &column, self.table.limits())?;
            }
            inputs.insert(source, column);
        }
        Ok(inputs)
    }

    fn make(
        &self,
        binding: &Binding,
        rows: &Range<usize>,
        loaded: &BTreeMap<usize, Column>,
        buffers: &mut Buffers,
    ) -> Result<Column> {
        let ColumnInfo { name, dtype, width, .. } = &binding.info;
        let loaded = self.inputs(binding, loaded)?;
        if let Origin::Whole(source) = &binding.origin
            && loaded[source].dtype() == *dtype
        {
            return Ok(loaded[source].clone().renamed(name));
        }
        if let Origin::Computed(Formula { sources, compute }) = &binding.origin {
            let sources: Vec<&Column> = sources.iter().map(|source| &loaded[source]).collect();
            return Column::from_values(name, *width, compute(&sources, self.first + rows.start, buffers)?);
        }
        let mut values = buffers.take(*dtype, rows.len().saturating_mul(*width))?;
        if let Some(sources) = binding.planes(&self.table.info().columns) {
            planes::interleave(sources.map(|source| &loaded[&source]), values.as_bytes_mut());
            return Column::from_values(name, *width, values);
        }
        let copy = |from: &Column, source: Lane, values: &mut Values, target: Lane| {
            let row_of = |position| self.first + rows.start + position * source.width / from.width();
            let rounded = copy_lane(from.values(), source, values, target)
                .map_err(|(position, error)| error.in_field(format_args!("{}[{}]", from.name(), row_of(position))))?;
            if let Some(notes) = self.notes.as_ref().filter(|_| rounded) {
                notes.add_retyping(ChangeKind::Rounded, from.info(), *dtype);
            }
            Ok::<(), crate::Error>(())
        };
        match &binding.origin {
            Origin::Whole(source) => copy(&loaded[source], Lane::WHOLE, &mut values, Lane::WHOLE)?,
            Origin::Components(components) => {
                if components.len() < *width {
                    values.as_bytes_mut().fill(0);
                }
                for (index, component) in components.iter().enumerate() {
                    let from = &loaded[&component.column];
                    copy(
                        from,
                        Lane { index: component.index, width: from.width() },
                        &mut values,
                        Lane { index, width: *width },
                    )?;
                }
            }
            Origin::Constant(cell) => {
                let cell = Column::from_values(name, 1, cell.clone())?.cast(*dtype)?;
                repeat(cell.values().as_bytes(), values.as_bytes_mut());
                if let Some(labels) = binding.info.labels() {
                    return Column::from_values(name, *width, values)?.with_labels(labels);
                }
            }
            Origin::RowNumbers(first) => {
                let mut numbers = buffers.take(crate::DType::U64, rows.len())?;
                bytemuck::cast_slice_mut(numbers.as_bytes_mut())
                    .iter_mut()
                    .zip(rows.clone())
                    .for_each(|(number, row): (&mut u64, _)| *number = first + row as u64);
                let numbers = Column::from_values(name, 1, numbers)?;
                values.as_bytes_mut().fill(0);
                copy(&numbers, Lane::WHOLE, &mut values, Lane { index: 0, width: *width })?;
                numbers.recycle(buffers);
            }
            Origin::Computed(_) => unreachable!("a formula has made its own values above"),
        }
        Column::from_values(name, *width, values)
    }
}

impl TableSource for Derived {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        // The last of the wanted columns that needs each source, so that the source's memory can serve the next.
        let last_use: BTreeMap<usize, usize> = columns
            .iter()
            .filter(|&&column| self.planes_in_file(column, &rows).is_none())
            .flat_map(|&column| self.bindings[column].sources().into_iter().map(move |source| (source, column)))
            .collect();
        let sources: Vec<usize> = last_use.keys().copied().collect();
        let table = self.table.load_part(self.first + rows.start..self.first + rows.end, &sources, buffers)?;
        let mut loaded: BTreeMap<usize, Column> = sources.into_iter().zip(table.into_columns()).collect();
        let mut made = Vec::with_capacity(columns.len());
        for &column in columns {
            if let Some(sources) = self.planes_in_file(column, &rows) {
                let ColumnInfo { name, dtype, width, .. } = &self.bindings[column].info;
                let mut values = buffers.take(*dtype, rows.len().saturating_mul(*width))?;
                planes::load(&self.table, sources, self.first + rows.start, values.as_bytes_mut())?;
                made.push(Column::from_values(name, *width, values)?);
                continue;
            }
            made.push(self.make(&self.bindings[column], &rows, &loaded, buffers)?);
            let finished = self.bindings[column].sources().into_iter().filter(|source| last_use[source] == column);
            finished.filter_map(|source| loaded.remove(&source)).for_each(|source| source.recycle(buffers));
        }
        Ok(made)
    }

    fn loads_in_parts(&self) -> bool {
        self.table.loads_in_parts()
    }

    fn blocks(&self) -> Vec<BlockInfo> {
        self.table.blocks()
    }
}
