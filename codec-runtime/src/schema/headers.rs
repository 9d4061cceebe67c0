//! Keeps a header's counts and lists true to the rows that they describe.

use std::collections::HashMap;

use super::{FrameParts, Reading, Writing};
use crate::model::DEFAULT_TABLE;
use crate::view::{Count, Stores};
use crate::{ChangeKind, ColumnInfo, Error, Result, TableInfo};

impl FrameParts<'_> {
    /// For `rows = path`. All frames of a file share a count that stands before them.
    pub fn count_rows<T: Stores<Count>>(&self, table: Option<&str>, stored: &mut T, is_settled: bool) -> Result<()> {
        let table = match table {
            Some(name) => self.frame.table(name),
            None => self.frame.default_table().ok(),
        };
        let rows = table.map_or(0, |table| table.len());
        match stored.get() {
            Some(Count(first)) if is_settled && first != rows => {
                let format = self.occasion().format;
                let counts = format!("frame {} has {rows} particles and the first {first}", self.index);
                Err(Error::unsupported(format_args!("{format} has one count for all frames, but {counts}")))
            }
            _ => stored.set(Count(rows)),
        }
    }

    /// For `frames = path`.
    pub fn count_frames<T: Stores<Count>>(&self, stored: &mut T) -> Result<()> {
        stored.set(Count(self.index + 1))
    }

    /// For `labels(column = path)`.
    pub fn labels(&self, table: Option<&str>, column: &str) -> Result<Vec<String>> {
        match self.frame.table(table.unwrap_or(DEFAULT_TABLE)) {
            Some(table) => Writing::without_options(self).labels_of(table, column),
            None => Ok(Vec::new()),
        }
    }

    /// Runs `take`, and also gives the tables with those of their columns that a header has to name.
    pub fn listing<T>(&mut self, take: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<TableInfo>)> {
        let earlier = self.listed.len();
        let field = take(self)?;
        let mut tables: Vec<TableInfo> = Vec::new();
        let mut place_of = HashMap::new();
        for piece in &self.listed[earlier..] {
            let place = *place_of.entry(&piece.name).or_insert(tables.len());
            match tables.get_mut(place) {
                Some(table) => table.columns.extend_from_slice(&piece.columns),
                None => tables.push(piece.clone()),
            }
        }
        Ok((field, tables))
    }

    /// For `described_by = path`. All frames of a file share a list that stands before them.
    pub fn describe_columns<T: Stores<Vec<ColumnInfo>>>(
        &self,
        stored: &mut T,
        tables: Vec<TableInfo>,
        is_settled: bool,
    ) -> Result<()> {
        let columns: Vec<ColumnInfo> = tables.into_iter().flat_map(|table| table.columns).collect();
        let of_earlier_frames = is_settled.then(|| stored.get());
        stored.set(columns.clone())?;
        let held = stored.get();
        if of_earlier_frames.is_some_and(|earlier| earlier != held) {
            let format = self.occasion().format;
            let message =
                format!("{format} has one list of columns for all frames, but frame {} has others", self.index);
            return Err(Error::unsupported(message));
        }
        self.report_new_names(&columns, held.unwrap_or_default())
    }

    /// For `described_by = path` beside `each_table`.
    pub fn describe_tables<T: Stores<Vec<TableInfo>>>(&self, stored: &mut T, tables: Vec<TableInfo>) -> Result<()> {
        stored.set(tables.clone())?;
        for (table, held) in tables.iter().zip(stored.get().unwrap_or_default()) {
            if held.name != table.name {
                let detail = format_args!("table `{}` to `{}`", table.name, held.name);
                self.output.report(ChangeKind::TableRenamed, &table.name, detail)?;
            }
            self.report_new_names(&table.columns, held.columns)?;
        }
        Ok(())
    }

    /// Pairs the columns by the place of their first number in a row, since a header may list a vector as scalars.
    fn report_new_names(&self, columns: &[ColumnInfo], held: Vec<ColumnInfo>) -> Result<()> {
        let held = TableInfo::new("", 0, held);
        let find_held = held.finder();
        let mut held_names = held.columns.iter().flat_map(|column| std::iter::repeat_n(&column.name, column.width));
        for column in columns {
            let names: Vec<&String> = held_names.by_ref().take(column.width).collect();
            let Some(&name) = names.first() else { break };
            if *name == column.name || (column.width > 1 && find_held(&column.name).is_some()) {
                continue;
            }
            self.output.report(ChangeKind::Renamed, &column.name, format_args!("`{}` to `{name}`", column.name))?;
        }
        Ok(())
    }
}

impl Reading<'_> {
    /// Runs `give`, whose rows a header has counted.
    #[doc(hidden)]
    pub fn counted<T: Stores<Count>>(&mut self, stored: &T, give: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let field = self.apart(give)?;
        // A count says nothing of an optional block that is absent.
        let Some(rows) = field.rows() else { return Ok(()) };
        self.tables.append(field);
        match stored.get() {
            Some(Count(stated)) if stated != rows && !self.salvages() => {
                Err(Error::invalid(format_args!("the header counts {stated} particles, and the file holds {rows}")))
            }
            _ => Ok(()),
        }
    }

    /// A header's count of frames is 0 or stale while a run goes on, so only one that is too great says anything.
    #[doc(hidden)]
    pub fn check_frames<T: Stores<Count>>(&self, stored: &T) {
        if let (Some(Count(stated)), Some(held @ 1..)) = (stored.get(), self.frame_count)
            && held < stated
        {
            self.warn(format_args!("the header counts {stated} frames, and the file holds {held}"));
        }
    }
}
