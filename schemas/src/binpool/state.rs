//! The values that a stream has set so far, and the frame that they make.

use std::collections::{BTreeMap, HashSet};

use codec_runtime::format::{ReplayedColumn, StoredFrame, StoredTable};
use codec_runtime::{Error, Hint, Result, Setting, with_values};

use super::NAME;
use super::metadata::{CustomData, Inventory, StatedProperty, StreamEncoding, TableInventory};
use super::schema::Item;

#[derive(Default)]
pub(super) struct ReplayState {
    pub values: BTreeMap<u16, (Item, ReplayedColumn)>,
    /// What our own writer has last said.
    pub contents: Option<Inventory>,
    /// The real items of those properties.
    pub stated: BTreeMap<u16, Item>,
    pub time: Option<u16>,
    /// Of the current frame only.
    pub custom: CustomData,
}

impl ReplayState {
    /// Forgets the properties and rows that a frame no longer has.
    pub(super) fn restrict_to(&mut self, contents: Inventory) {
        self.stated = contents.properties().map(|StatedProperty { id, item }| (id, item)).collect();
        self.values.retain(|id, (item, _)| self.stated.get(id) == Some(item));
        for table in &contents.tables {
            for (_, StatedProperty { id, item }) in &table.columns {
                let (_, values) = self.values.entry(*id).or_insert_with(|| unset(*item));
                values.truncate(table.rows);
            }
        }
        self.contents = Some(contents);
    }

    /// The tables that our own writer has named, and one for each length among the other properties.
    fn tables(&self, encoding: &mut StreamEncoding) -> Result<Vec<StoredTable>> {
        let mut column = |name: String, id: u16| {
            let (item, values) = self.values.get(&id)?;
            if item.shape[0] > 1 {
                encoding.matrices.insert(name.clone(), item.shape);
            }
            Some((name, values.clone()))
        };
        let mut tables = Vec::new();
        let mut placed: HashSet<u16> = self.time.into_iter().collect();
        for stated in self.contents.iter().flat_map(|contents| &contents.tables) {
            let mut columns = Vec::new();
            for (name, property) in &stated.columns {
                if Some(property.id) != self.time {
                    placed.insert(property.id);
                    columns.extend(column(name.clone(), property.id));
                }
            }
            let table = ReplayedColumn::table(&stated.name, columns)?;
            let found = table.len();
            if found != stated.rows && !table.info().columns.is_empty() {
                let TableInventory { name, rows, .. } = stated;
                let message = format!("table `{name}` is said to have {rows} rows, and has {found}");
                return Err(Error::invalid(message));
            }
            tables.push(table);
        }
        let mut by_length: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (&id, (_, values)) in &self.values {
            if !placed.contains(&id) {
                by_length.entry(values.len()).or_default().extend(column(format!("p{id}"), id));
            }
        }
        // The longest are taken for the particles.
        for (rows, columns) in by_length.into_iter().rev() {
            let name = if tables.is_empty() { "particles".into() } else { format!("length_{rows}") };
            tables.push(ReplayedColumn::table(name, columns)?);
        }
        if tables.is_empty() {
            tables.push(StoredTable::from(codec_runtime::Table::default()));
        }
        Ok(tables)
    }

    pub(super) fn frame(&self) -> Result<StoredFrame> {
        let mut encoding = StreamEncoding::default();
        let mut frame = StoredFrame::new(None, self.tables(&mut encoding)?);
        if let Some(id) = self.time
            && let Some((item, values)) = self.values.get(&id)
        {
            encoding.time = Some((id, item.dtype));
            set_time(&mut frame, id, values)?;
        }
        frame.encoding.insert(NAME, &encoding)?;
        if !self.custom.custom.is_empty() {
            frame.meta.insert(NAME, &self.custom)?;
        }
        Ok(frame)
    }
}

/// A property that has no values yet.
pub(super) fn unset(item: Item) -> (Item, ReplayedColumn) {
    (item, ReplayedColumn::new(item.dtype, item.width()))
}

fn set_time(frame: &mut StoredFrame, id: u16, values: &ReplayedColumn) -> Result<()> {
    let table = ReplayedColumn::table("time", vec![("time".into(), values.clone())])?;
    let rows = table.len();
    let column = &table.info().columns[0];
    if rows != 1 || column.width != 1 {
        let message = format!("the time has to be one number, and is {rows} of {}", column.type_name());
        let settings = [Setting::option("time", "ID"), Setting::option("time", "none")];
        let hint = Hint::new("name another with {}, or {}", settings);
        return Err(Error::invalid(message).in_field(format_args!("p{id}")).suggest(hint));
    }
    with_values!(table.load()?.columns()[0].values(), numbers => frame.set_time(numbers[0]));
    Ok(())
}
