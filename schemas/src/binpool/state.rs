//! The values that a stream has set so far, and the frame that they make.

use std::collections::{BTreeMap, HashSet};

use codec_runtime::format::{ReplayedColumn, StoredFrame, StoredTable};
use codec_runtime::{Error, Hint, Result, Setting, with_values};

use super::NAME;
use super::metadata::{Contents, CustomData, Encoding, Property};
use super::schema::Item;

#[derive(Default)]
pub(super) struct State {
    pub values: BTreeMap<u16, (Item, ReplayedColumn)>,
    /// What our own writer has last said.
    pub contents: Option<Contents>,
    /// The real items of those properties.
    pub stated: BTreeMap<u16, Item>,
    pub time: Option<u16>,
    /// Of the current frame only.
    pub custom: CustomData,
}

impl State {
    /// Forgets the properties and rows that a frame no longer has.
    pub(super) fn restrict_to(&mut self, contents: Contents) {
        self.stated = contents.properties().map(|Property { id, item }| (id, item)).collect();
        self.values.retain(|id, (item, _)| self.stated.get(id) == Some(item));
        for table in &contents.tables {
            for (_, Property { id, item }) in &table.columns {
                self.values.entry(*id).or_insert_with(|| unset(*item)).1.truncate(table.rows);
            }
        }
        self.contents = Some(contents);
    }

    pub(super) fn frame(&self) -> Result<StoredFrame> {
        let mut encoding = Encoding::default();
        let mut column = |name: String, id: u16| {
            let (item, values) = self.values.get(&id)?;
            encoding.matrices.extend((item.shape[0] > 1).then(|| (name.clone(), item.shape)));
            Some((name, values.clone()))
        };
        let (mut tables, mut placed) = (Vec::new(), HashSet::<u16>::from_iter(self.time));
        for table in self.contents.iter().flat_map(|contents| &contents.tables) {
            let columns = table.columns.iter().filter(|(_, property)| Some(property.id) != self.time);
            placed.extend(columns.clone().map(|(_, property)| property.id));
            let columns = columns.filter_map(|(name, property)| column(name.clone(), property.id));
            let made = ReplayedColumn::table(&table.name, columns.collect())?;
            if made.len() != table.rows && !made.info().columns.is_empty() {
                let (name, stated, found) = (&table.name, table.rows, made.len());
                return Err(Error::invalid(format_args!(
                    "table `{name}` is said to have {stated} rows, and has {found}"
                )));
            }
            tables.push(made);
        }
        let mut by_length: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (&id, (_, values)) in self.values.iter().filter(|(id, _)| !placed.contains(id)) {
            by_length.entry(values.len()).or_default().extend(column(format!("p{id}"), id));
        }
        for (rows, columns) in by_length.into_iter().rev() {
            let name = if tables.is_empty() { "particles".into() } else { format!("length_{rows}") };
            tables.push(ReplayedColumn::table(name, columns)?);
        }
        if tables.is_empty() {
            tables.push(StoredTable::from(codec_runtime::Table::default()));
        }
        let time = self.time.and_then(|id| Some((id, self.values.get(&id)?)));
        encoding.time = time.map(|(id, (item, _))| (id, item.dtype));
        let mut frame = StoredFrame::new(None, tables);
        time.into_iter().try_for_each(|(id, (_, values))| set_time(&mut frame, id, values))?;
        frame.encoding.insert(NAME, &encoding)?;
        if !self.custom.custom.is_empty() {
            frame.meta.insert(NAME, &self.custom)?;
        }
        Ok(frame)
    }
}

pub(super) fn unset(item: Item) -> (Item, ReplayedColumn) {
    (item, ReplayedColumn::new(item.dtype, item.width()))
}

fn set_time(frame: &mut StoredFrame, id: u16, values: &ReplayedColumn) -> Result<()> {
    let table = ReplayedColumn::table("time", vec![("time".into(), values.clone())])?;
    let (rows, column) = (table.len(), &table.info().columns[0]);
    if (rows, column.width) != (1, 1) {
        let error =
            Error::invalid(format_args!("the time has to be one number, and is {rows} of {}", column.type_name()));
        return Err(error.in_field(format_args!("p{id}")).suggest(Hint::new(
            "name another with {}, or {}",
            [Setting::option("time", "ID"), Setting::option("time", "none")],
        )));
    }
    with_values!(table.load()?.columns()[0].values(), numbers => frame.set_time(numbers[0]));
    Ok(())
}
