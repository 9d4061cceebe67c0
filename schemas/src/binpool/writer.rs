//! Appends frames to a stream.

use std::collections::HashMap;
use std::io::Write;
use std::iter::once;
use std::ops::Range;

use codec_runtime::format::{Capabilities, FormatWriter, Output, Sink, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, DType, Error, Hint, Result, Setting, Table};

use super::changes::changed_rows;
use super::contents::{Ids, id_in, shape_of};
use super::metadata::{CustomData, CustomProperty, Inventory, MANIFEST_TAG, Manifest, StatedProperty};
use super::schema::{EMPTY_ARRAY_TAIL, END_OF_PROPERTY, END_OF_STREAM, Item, MOST_PER_SIDE, TYPES, Tag, Update};
use super::{NAME, Tags, WriteOptions};

/// Columns wider than 80 are matrices, unless one of them has a width that no matrix has.
pub(super) fn capabilities(options: &WriteOptions, frame: Option<&StoredFrame>) -> Capabilities {
    let mut columns = frame.iter().flat_map(|frame| &frame.tables).flat_map(|table| &table.info().columns);
    let side = usize::from(MOST_PER_SIDE);
    let widest = if columns.all(|column| shape_of(column.width).is_some()) { side * side } else { side };
    let table = TableSpec::new("particles").vectors(&TYPES, widest);
    let capabilities = Capabilities::new().optional_time(DType::F64).meta(NAME);
    // Without names, a reader could not tell two tables of the same length apart.
    if options.names { capabilities.other_tables(table) } else { capabilities.table(table) }
}

pub(super) struct StreamWriter {
    sink: Sink,
    output: Output,
    options: WriteOptions,
    ids: Ids,
    /// Those of the frame before.
    contents: Option<Inventory>,
    /// What a reader holds, if only changes are written.
    known: HashMap<u16, (Item, Column)>,
}

/// A property that is about to be written.
struct PendingProperty {
    tag: Tag,
    updates: Vec<Update>,
}

impl StreamWriter {
    pub(super) fn create(output: Output, options: &WriteOptions) -> Result<Self> {
        let sink = output.create()?;
        Ok(Self { sink, output, options: options.clone(), ids: Ids::default(), contents: None, known: HashMap::new() })
    }

    fn pending(
        &self,
        property: StatedProperty,
        column: &Column,
        ranges: impl IntoIterator<Item = Range<usize>>,
    ) -> Result<PendingProperty> {
        let StatedProperty { id, item } = property;
        let table = StoredTable::from(Table::new("property", vec![column.clone()])?);
        let mut updates = Vec::new();
        // An update of no bytes would be read as the end of the property.
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            let offset = range.start as u64;
            let rows = Block::new(item.row(column.name()), &table, range)?;
            updates.push(Update { offset, rows });
        }
        let tagged = if self.options.tags == Tags::Crate { item.as_crate_tags_it() } else { item };
        Ok(PendingProperty { tag: Tag::new(id, tagged), updates })
    }

    fn whole(&self, property: StatedProperty, column: &Column) -> Result<PendingProperty> {
        self.pending(property, column, once(0..column.len()))
    }

    fn custom(&self, tag: Tag, blocks: impl Iterator<Item = Result<(u64, Vec<u8>)>>) -> Result<PendingProperty> {
        let mut updates = Vec::new();
        for block in blocks {
            let (offset, bytes) = block?;
            let whole = self.whole(StatedProperty { id: tag.id, item: Item::BYTE }, &Column::new("bytes", bytes))?;
            updates.extend(whole.updates.into_iter().map(|update| Update { offset, ..update }));
        }
        Ok(PendingProperty { tag, updates })
    }

    /// The columns, or those parts of them that have changed.
    fn columns(&mut self, frame: &StoredFrame, contents: &Inventory) -> Result<Vec<PendingProperty>> {
        let before = std::mem::take(&mut self.known);
        let mut pending = Vec::new();
        let tables = frame.tables.iter().filter(|table| !table.info().columns.is_empty());
        for (table, described) in tables.zip(&contents.tables) {
            for (column, &(_, property)) in table.load()?.into_columns().into_iter().zip(&described.columns) {
                match before.get(&property.id).filter(|(item, _)| *item == property.item) {
                    None => pending.push(self.whole(property, &column)?),
                    Some((_, old)) => {
                        let mut ranges = changed_rows(&column, old);
                        if self.options.tags == Tags::Crate
                            && let [first, .., last] = &ranges[..]
                        {
                            // piston-binpool reads one update of a property.
                            ranges = once(first.start..last.end).collect();
                        }
                        // Without a time or names, only the first column marks where a frame starts.
                        let marks_frame = pending.is_empty() && contents.time.is_none() && !self.options.names;
                        if marks_frame || !ranges.is_empty() {
                            pending.push(self.pending(property, &column, ranges)?);
                        }
                    }
                }
                if self.options.changes_only {
                    self.known.insert(property.id, (property.item, column));
                }
            }
        }
        Ok(pending)
    }

    /// Why a stream without names could not show this frame. Its reader knows only ids, and keeps
    /// every value that it has.
    fn nameless_obstacle(&self, contents: &Inventory) -> Option<&'static str> {
        let rows = |contents: &Inventory| contents.tables.first().map_or(0, |table| table.rows);
        if let Some(before) = &self.contents {
            if !before.properties().eq(contents.properties()) {
                return Some("the columns or the time change, which a stream without names cannot show");
            }
            if rows(before) > rows(contents) {
                return Some("a stream without names cannot shrink");
            }
            return None;
        }
        let Some(first) = contents.properties().next() else {
            return Some("a frame of nothing would not be seen");
        };
        if contents.time.is_none() && rows(contents) == 1 && first.item.width() == 1 {
            return Some("the first column, a single number, would be read as the time");
        }
        None
    }

    fn check_nameless(&self, contents: &Inventory) -> Result<()> {
        if let Some(cause) = self.nameless_obstacle(contents) {
            let hint = Hint::new("write it with {}", [Setting::option("names", "true")]);
            return Err(Error::unsupported(cause).suggest(hint));
        }
        for (name, property) in contents.tables.iter().flat_map(|table| &table.columns) {
            if id_in(name) != Some(property.id) {
                self.output.report(ChangeKind::Renamed, name, format_args!("`{name}` to `p{}`", property.id))?;
                self.output.report(ChangeKind::MetaDropped, "names", "the column names")?;
            }
        }
        Ok(())
    }

    fn write_property(&mut self, PendingProperty { tag, updates }: &PendingProperty) -> Result<()> {
        let unit = tag.item().unwrap_or(Item::BYTE).size();
        self.sink.write_value(tag)?;
        updates.write_le_args(&mut self.sink, (unit,))?;
        self.sink.write_value(&END_OF_PROPERTY)?;
        if updates.is_empty() && tag.item().is_some() && self.options.tags == Tags::Crate {
            self.sink.write_value(&EMPTY_ARRAY_TAIL)?;
        }
        Ok(())
    }
}

impl FormatWriter for StreamWriter {
    fn refine(&mut self, frame: &StoredFrame, allowed: &mut Capabilities) -> Result<()> {
        *allowed = capabilities(&self.options, Some(frame));
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let custom: CustomData = frame.meta.get(NAME)?.unwrap_or_default();
        let contents = self.ids.contents(frame, &custom, &self.options)?;
        if !self.options.names {
            self.check_nameless(&contents)?;
        }
        let mut pending = Vec::new();
        if let Some((time, property)) = frame.time.zip(contents.time) {
            let time = Column::new("time", vec![time]).cast(property.item.dtype)?;
            pending.push(self.whole(property, &time)?);
        }
        pending.extend(self.columns(frame, &contents)?);
        for CustomProperty { tag, blocks } in &custom.custom {
            // Metadata can be edited, and these tags would be read as the end or as a column.
            if tag.type_format == END_OF_STREAM || tag.item().is_some() {
                continue;
            }
            let blocks = blocks.iter().map(|block| Ok((block.offset, block.bytes()?)));
            pending.push(self.custom(*tag, blocks)?);
        }
        if self.options.names {
            // Other readers expect the time first, and a frame to start with an id that the one before had.
            let is_as_before = self.contents.as_ref().is_none_or(|before| before.time == contents.time);
            let follows_time = contents.time.is_some() && is_as_before && !contents.crate_tags;
            let place = usize::from(follows_time);
            let has_changed = self.contents.as_ref() != Some(&contents);
            let manifest = Manifest::new(pending.len() - place, has_changed.then(|| contents.clone()));
            let text = serde_json::to_vec(&manifest).map_err(Error::invalid)?;
            pending.insert(place, self.custom(MANIFEST_TAG, once(Ok((0, text))))?);
        }
        self.contents = Some(contents);
        for property in &pending {
            self.write_property(property)?;
        }
        Ok(self.sink.flush()?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.sink.write_value(&END_OF_STREAM)
    }
}
