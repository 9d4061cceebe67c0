//! Appends frames to a stream.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use codec_runtime::format::{Capabilities, FormatWriter, Output, Sink, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, DType, Error, Hint, Result, Setting, Table};

use super::changes::changed_rows;
use super::contents::{Ids, id_in, shape_of};
use super::metadata::{Contents, CustomData, MANIFEST_TAG, Manifest, Property};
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

pub(super) struct Writer {
    sink: Sink,
    output: Output,
    options: WriteOptions,
    ids: Ids,
    /// Those of the frame before.
    contents: Option<Contents>,
    /// What a reader holds, if only changes are written.
    known: HashMap<u16, (Item, Column)>,
}

/// A property that is about to be written.
struct Pending {
    tag: Tag,
    updates: Vec<Update>,
}

impl Writer {
    pub(super) fn create(output: Output, options: &WriteOptions) -> Result<Self> {
        let (sink, options) = (output.create()?, options.clone());
        Ok(Self { sink, output, options, ids: Ids::default(), contents: None, known: HashMap::new() })
    }

    fn pending(&self, Property { id, item }: Property, column: &Column, ranges: Vec<Range<usize>>) -> Result<Pending> {
        let table = StoredTable::from(Table::new("property", vec![column.clone()])?);
        let update = |rows: Range<usize>| {
            Ok(Update { offset: rows.start as u64, rows: Block::new(item.row(column.name()), &table, rows)? })
        };
        let tagged = if self.options.tags == Tags::Crate { item.as_crate_tags_it() } else { item };
        let updates = ranges.into_iter().filter(|rows| !rows.is_empty()).map(update).collect::<Result<_>>()?;
        Ok(Pending { tag: Tag::new(id, tagged), updates })
    }

    fn whole(&self, property: Property, column: &Column) -> Result<Pending> {
        self.pending(property, column, Vec::from_iter(Some(0..column.len())))
    }

    fn custom(&self, tag: Tag, blocks: impl Iterator<Item = Result<(u64, Vec<u8>)>>) -> Result<Pending> {
        let mut updates = Vec::new();
        for block in blocks {
            let (offset, bytes) = block?;
            let whole = self.whole(Property { id: tag.id, item: Item::BYTE }, &Column::new("bytes", bytes))?;
            updates.extend(whole.updates.into_iter().map(|update| Update { offset, ..update }));
        }
        Ok(Pending { tag, updates })
    }

    /// The columns, or those parts of them that have changed.
    fn columns(&mut self, frame: &StoredFrame, contents: &Contents) -> Result<Vec<Pending>> {
        let (mut pending, before) = (Vec::new(), std::mem::take(&mut self.known));
        let tables = frame.tables.iter().filter(|table| !table.info().columns.is_empty());
        for (table, described) in tables.zip(&contents.tables) {
            for (column, &(_, property)) in table.load()?.into_columns().into_iter().zip(&described.columns) {
                match before.get(&property.id).filter(|(item, _)| *item == property.item) {
                    None => pending.push(self.whole(property, &column)?),
                    Some((_, old)) => {
                        let mut ranges = changed_rows(&column, old);
                        if let ([first, .., last], Tags::Crate) = (&ranges[..], self.options.tags) {
                            // piston-binpool reads one update of a property.
                            ranges = Vec::from_iter(Some(first.start..last.end));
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

    /// Without the block of names, a reader knows only ids, and keeps every value that it has.
    fn check_nameless(&self, contents: &Contents) -> Result<()> {
        let refuse = |cause: &str| {
            Err(Error::unsupported(cause).suggest(Hint::new("write it with {}", [Setting::option("names", "true")])))
        };
        let rows = |contents: &Contents| contents.tables.first().map_or(0, |table| table.rows);
        match &self.contents {
            Some(before) if !before.properties().eq(contents.properties()) => {
                return refuse("the columns or the time change, which a stream without names cannot show");
            }
            Some(before) if rows(before) > rows(contents) => return refuse("a stream without names cannot shrink"),
            None if contents.properties().next().is_none() => return refuse("a frame of nothing would not be seen"),
            None if contents.time.is_none()
                && rows(contents) == 1
                && contents.properties().take(1).any(|first| first.item.width() == 1) =>
            {
                return refuse("the first column, a single number, would be read as the time");
            }
            _ => {}
        }
        for (name, property) in contents.tables.iter().flat_map(|table| &table.columns) {
            if id_in(name) != Some(property.id) {
                self.output.report(ChangeKind::Renamed, name, format_args!("`{name}` to `p{}`", property.id))?;
                self.output.report(ChangeKind::MetaDropped, "names", "the column names")?;
            }
        }
        Ok(())
    }

    fn write_property(&mut self, Pending { tag, updates }: &Pending) -> Result<()> {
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

impl FormatWriter for Writer {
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
            pending.push(self.whole(property, &Column::new("time", vec![time]).cast(property.item.dtype)?)?);
        }
        pending.extend(self.columns(frame, &contents)?);
        for property in
            custom.custom.iter().filter(|property| property.tag.type_format != 0 && property.tag.item().is_none())
        {
            pending.push(
                self.custom(property.tag, property.blocks.iter().map(|block| Ok((block.offset, block.bytes()?))))?,
            );
        }
        if self.options.names {
            // Other readers expect the time first, and a frame to start with an id that the one before had.
            let is_as_before = self.contents.as_ref().is_none_or(|before| before.time == contents.time);
            let place = usize::from(contents.time.is_some() && is_as_before && !contents.crate_tags);
            let changed = Some(contents.clone()).filter(|now| self.contents.as_ref() != Some(now));
            let text = serde_json::to_vec(&Manifest::new(pending.len() - place, changed)).map_err(Error::invalid)?;
            pending.insert(place, self.custom(MANIFEST_TAG, [Ok((0, text))].into_iter())?);
        }
        self.contents = Some(contents);
        pending.iter().try_for_each(|property| self.write_property(property))?;
        Ok(self.sink.flush()?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.sink.write_value(&END_OF_STREAM)
    }
}
