//! A part of a frame: a table, some of its columns and rows, and columns put together from others.

use std::collections::HashSet;
use std::ops::{Bound, Range, RangeBounds};

use crate::error::listing;
use crate::model::{Component, Finder, component_name};
use crate::table::{Binding, RowOrder, StoredFrame, StoredTable, derive};
use crate::{Error, ErrorKind, Result};

/// What to read of a frame. Columns, rows, mappings and the order apply to the chosen table, else to the default one.
///
/// ```
/// let select = codec_runtime::Select::new().map("position", ["c0", "c1", "c2"]).columns(["position"]).rows(..1000);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Select {
    table: Option<String>,
    columns: Option<Vec<String>>,
    rows: Option<Range<usize>>,
    maps: Vec<(String, Vec<String>)>,
    sort: Option<String>,
    pub(super) narrows: bool,
}

impl Select {
    /// Everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only this table.
    #[must_use]
    pub fn table(self, name: impl Into<String>) -> Self {
        Self { table: Some(name.into()), ..self }
    }

    /// Only these columns, in this order. They are found by the shared rule, and each comes only once.
    #[must_use]
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Only these rows, as far as the table has them.
    #[must_use]
    pub fn rows(self, rows: impl RangeBounds<usize>) -> Self {
        Self { rows: Some(to_range(&rows)), ..self }
    }

    /// Makes one column of these, which it replaces. A single source is simply renamed.
    #[must_use]
    pub fn map(mut self, name: impl Into<String>, sources: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.maps.push((name.into(), sources.into_iter().map(Into::into).collect()));
        self
    }

    /// Sorts the rows by this column, before [`rows`](Self::rows) chooses among them. It need not be selected.
    ///
    /// Equal values keep their order, and NaN comes last. The columns are then loaded whole, even for a batch.
    #[must_use]
    pub fn sort(self, column: impl Into<String>) -> Self {
        Self { sort: Some(column.into()), ..self }
    }

    /// The same rows with every column, or `None` if this has them all.
    pub(crate) fn with_all_columns(&self) -> Option<Self> {
        self.columns.is_some().then(|| Self { columns: None, ..self.clone() })
    }

    /// Lets a typed view round numbers to its narrower types. One that would change its meaning stays an error.
    #[must_use]
    pub fn narrow(self, narrows: bool) -> Self {
        Self { narrows, ..self }
    }

    /// The selected part of a frame. Nothing is read.
    pub fn apply(&self, mut frame: StoredFrame) -> Result<StoredFrame> {
        if let Some(name) = &self.table {
            let by_case = || frame.tables.iter().find(|table| table.name().eq_ignore_ascii_case(name));
            let table = frame.table(name).or_else(by_case).ok_or_else(|| {
                let error = Error::new(ErrorKind::Missing, format!("there is no table `{name}`"));
                let error = error.with_candidates(name, frame.tables.iter().map(StoredTable::name));
                frame.tables.iter().fold(error, |error, table| error.in_file(table.path()))
            })?;
            frame.tables = vec![table.clone()];
        }
        if self.columns.is_none() && self.rows.is_none() && self.maps.is_empty() && self.sort.is_none() {
            return Ok(frame);
        }
        let Some(index) = frame.default_index() else { return Ok(frame) };
        let path = frame.tables[index].path().to_owned();
        self.apply_to(&mut frame, index).map_err(|error| error.in_file(path))?;
        if frame.default_index() != Some(index) {
            // With fewer rows it is no longer the default, and whoever asks for that would get another table.
            let chosen = frame.tables.remove(index);
            for other in std::mem::replace(&mut frame.tables, vec![chosen]) {
                frame.omitted.push(format!("table `{}`, since rows of another are selected", other.name()));
            }
        }
        Ok(frame)
    }

    fn apply_to(&self, frame: &mut StoredFrame, index: usize) -> Result<()> {
        if !self.maps.is_empty() {
            let table = &frame.tables[index];
            frame.tables[index] = derive(table, 0..table.len(), self.mapped(table, &mut frame.omitted)?, None)?;
        }
        if let Some(name) = &self.sort {
            sort(frame, index, name)?;
        }
        let table = &frame.tables[index];
        let columns = &table.info().columns;
        let bindings = match &self.columns {
            None => (0..columns.len()).map(|column| Binding::whole(columns, column)).collect(),
            Some(names) => {
                let finder = Finder::new(columns);
                let bind = |name: &String| Ok(Binding::found(columns, name, locate(table, &finder, name)?));
                let mut bindings: Vec<Binding> = names.iter().map(bind).collect::<Result<_>>()?;
                // `mass` and `Mass` may find the same column.
                let mut seen = HashSet::new();
                bindings.retain(|binding| seen.insert(binding.info.name.clone()));
                bindings
            }
        };
        let rows = self.rows.as_ref().map_or(0..table.len(), |rows| {
            let end = rows.end.min(table.len());
            rows.start.min(end)..end
        });
        frame.tables[index] = derive(table, rows, bindings, None)?;
        Ok(())
    }

    /// The table's columns, with each mapping in the place of its first source.
    fn mapped(&self, table: &StoredTable, omitted: &mut Vec<String>) -> Result<Vec<Binding>> {
        let columns = &table.info().columns;
        let finder = Finder::new(columns);
        let mut made = Vec::new();
        for (name, sources) in &self.maps {
            let located = sources.iter().map(|source| locate(table, &finder, source));
            let components = located.collect::<Result<Vec<_>>>()?.concat();
            if components.is_empty() {
                return Err(Error::usage(format_args!("the mapping of `{name}` names no column")));
            }
            made.push((components.clone(), Binding::gathered(columns, name, components)));
        }
        let used: HashSet<Component> = made.iter().flat_map(|(components, _)| components).copied().collect();
        let mut bindings = Vec::new();
        for (column, info) in columns.iter().enumerate() {
            for (components, binding) in &made {
                if components[0].column == column {
                    bindings.push(binding.clone());
                }
            }
            let is_used_up = (0..info.width).all(|index| used.contains(&Component { column, index }));
            if is_used_up {
                continue;
            }
            if self.maps.iter().any(|(name, _)| *name == info.name) {
                omitted.push(format!("column `{}`, which a mapping replaces", info.name));
            } else {
                bindings.push(Binding::whole(columns, column));
            }
        }
        Ok(bindings)
    }
}

fn sort(frame: &mut StoredFrame, index: usize, name: &str) -> Result<()> {
    frame.is_sorted = true;
    let table = &frame.tables[index];
    // A frame without rows may lack the columns of the others.
    if table.is_empty() {
        return Ok(());
    }
    let columns = &table.info().columns;
    let key = Binding::found(columns, name, locate(table, &Finder::new(columns), name)?);
    let width = key.info.width;
    if width > 1 {
        let error = Error::usage(format_args!("rows cannot be sorted by `{name}`, which has {width} components"));
        return Err(error.with_hint(format_args!("name one of them, such as `{}`", component_name(&key.info, 0))));
    }
    let key = derive(table, 0..table.len(), vec![key], None)?;
    frame.sort_table(index, RowOrder::by(key))
}

fn locate(table: &StoredTable, finder: &Finder, name: &str) -> Result<Vec<Component>> {
    finder.find(&[name])?.ok_or_else(|| {
        let message = format!("table `{}` has no column `{name}`", table.name());
        match finder.advice_if_known(name) {
            Some(advice) => {
                let message = format!("{message}, only {}", listing(table.info().names()));
                Error::new(ErrorKind::Missing, message).suggest(advice)
            }
            None => Error::new(ErrorKind::Missing, message).with_candidates(name, table.info().names()),
        }
    })
}

/// An open end becomes `usize::MAX`.
pub(crate) fn to_range(bounds: &impl RangeBounds<usize>) -> Range<usize> {
    let start = match bounds.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    match bounds.end_bound() {
        Bound::Included(&end) => start..end.saturating_add(1),
        Bound::Excluded(&end) => start..end,
        Bound::Unbounded => start..usize::MAX,
    }
}
