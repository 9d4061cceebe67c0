//! Gives the time and the columns of each frame their ids and shapes, the same ones for as long as a stream lasts.

use std::collections::{HashMap, HashSet};

use codec_runtime::format::StoredFrame;
use codec_runtime::{Column, ColumnInfo, DType, Error, ErrorKind, Result, with_values};

use super::metadata::{CustomData, Inventory, MANIFEST_TAG, StatedProperty, StreamEncoding, TableInventory};
use super::schema::{Item, MOST_PER_SIDE};
use super::{NAME, Tags, WriteOptions};

/// A vector if that fits, else the matrix of fewest rows.
pub(super) fn shape_of(width: usize) -> Option<[u8; 2]> {
    let rows = (1..=MOST_PER_SIDE).find(|&rows| {
        let rows = usize::from(rows);
        width.is_multiple_of(rows) && width / rows <= usize::from(MOST_PER_SIDE)
    })?;
    Some([rows, (width / usize::from(rows)) as u8])
}

/// The id in a name such as `p7`.
pub(super) fn id_in(name: &str) -> Option<u16> {
    let id = name.strip_prefix('p')?.parse().ok()?;
    // `p07` and `p+7` parse too, but would not be read back under those names.
    (name == format!("p{id}")).then_some(id)
}

#[derive(Default)]
pub(super) struct Ids {
    /// By table and column. The time has neither.
    given: HashMap<Option<(String, String)>, u16>,
    taken: HashSet<u16>,
    /// All ids below this are taken, or were wanted.
    next: u16,
}

impl Ids {
    /// The id that `key` had before, else `wish`, else the next that no other property has `wanted`.
    fn of(&mut self, key: Option<(String, String)>, wish: Option<u16>, wanted: &HashSet<u16>) -> Result<u16> {
        if let Some(&id) = self.given.get(&key) {
            return Ok(id);
        }
        let is_free = |id: &u16| *id != MANIFEST_TAG.id && !self.taken.contains(id);
        let id = match wish.filter(is_free) {
            Some(id) => id,
            None => {
                // Id 0 stays free for a time that only later frames have.
                let free = (self.next.max(1)..=u16::MAX).filter(is_free).find(|id| !wanted.contains(id));
                self.next = free.ok_or_else(|| Error::new(ErrorKind::OutOfRange, "a stream has only 65,535 ids"))?;
                self.next
            }
        };
        self.taken.insert(id);
        self.given.insert(key, id);
        Ok(id)
    }

    pub(super) fn contents(
        &mut self,
        frame: &StoredFrame,
        custom: &CustomData,
        options: &WriteOptions,
    ) -> Result<Inventory> {
        let encoding: StreamEncoding = frame.encoding.get(NAME)?.unwrap_or_default();
        let mut wanted: HashSet<u16> = custom.custom.iter().map(|property| property.tag.id).collect();
        for table in &frame.tables {
            wanted.extend(table.info().columns.iter().filter_map(|info| id_in(&info.name)));
        }
        let mut contents = Inventory { crate_tags: options.tags == Tags::Crate, ..Inventory::default() };
        if let Some(time) = frame.time {
            let (wish, dtype) = encoding.time.unwrap_or((0, DType::F64));
            let keeps_type = Item::scalar(dtype).is_valid() && holds(dtype, time);
            let item = Item::scalar(if keeps_type { dtype } else { DType::F64 });
            let wish = if wanted.contains(&wish) { None } else { Some(wish) };
            let id = self.of(None, wish, &wanted)?;
            contents.time = Some(StatedProperty { id, item });
        }
        for table in &frame.tables {
            let table = table.info();
            if table.columns.is_empty() {
                continue;
            }
            let mut columns = Vec::new();
            for info in &table.columns {
                let key = (table.name.clone(), info.name.clone());
                let id = self.of(Some(key), id_in(&info.name), &wanted)?;
                let item = item_of(info, &encoding, options)?;
                columns.push((info.name.clone(), StatedProperty { id, item }));
            }
            contents.tables.push(TableInventory { name: table.name.clone(), rows: table.rows, columns });
        }
        Ok(contents)
    }
}

/// Whether the time is exact in this type.
fn holds(dtype: DType, time: f64) -> bool {
    let Ok(stored) = Column::new("time", vec![time]).cast(dtype) else { return false };
    with_values!(stored.values(), numbers => codec_runtime::Element::to_f64(numbers[0]) == time)
}

/// A shape from the options has to fit. That of the source is dropped if it no longer does.
fn item_of(info: &ColumnInfo, encoding: &StreamEncoding, options: &WriteOptions) -> Result<Item> {
    let fitting = |shape| {
        let item = Item { dtype: info.dtype, shape };
        (item.is_valid() && item.width() == info.width).then_some(item)
    };
    let requested = options.matrices.0.iter().find(|(name, _)| *name == info.name);
    let item = if let Some((_, shape)) = requested {
        fitting(*shape)
    } else if let Some(shape) = encoding.matrices.get(&info.name)
        && let Some(item) = fitting(*shape)
    {
        Some(item)
    } else {
        shape_of(info.width).and_then(fitting)
    };
    item.ok_or_else(|| Error::usage(format_args!("the column {info} does not fill a matrix of that shape")))
}
