//! Gives the time and the columns of each frame their ids and shapes, the same ones for as long as a stream lasts.

use std::collections::{HashMap, HashSet};

use codec_runtime::format::StoredFrame;
use codec_runtime::{Column, ColumnInfo, DType, Error, ErrorKind, Result, with_values};

use super::metadata::{Contents, CustomData, Encoding, MANIFEST_TAG, Property, TableContents};
use super::schema::{Item, MOST_PER_SIDE};
use super::{NAME, Tags, WriteOptions};

/// A vector if that fits, else the matrix of fewest rows.
pub(super) fn shape_of(width: usize) -> Option<[u8; 2]> {
    let shape = |rows: u8| Some([rows, u8::try_from(width / usize::from(rows)).ok()?]);
    let rows = (1..=MOST_PER_SIDE).filter(|&rows| width.is_multiple_of(rows.into()));
    rows.filter_map(shape).find(|[_, columns]| *columns <= MOST_PER_SIDE)
}

/// The id in a name such as `p7`.
pub(super) fn id_in(name: &str) -> Option<u16> {
    name.strip_prefix('p')?.parse().ok().filter(|id| name == format!("p{id}"))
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
    ) -> Result<Contents> {
        let encoding: Encoding = frame.encoding.get(NAME)?.unwrap_or_default();
        let named = frame.tables.iter().flat_map(|table| &table.info().columns).filter_map(|info| id_in(&info.name));
        let wanted: HashSet<u16> = named.chain(custom.custom.iter().map(|property| property.tag.id)).collect();
        let mut contents = Contents { crate_tags: options.tags == Tags::Crate, ..Contents::default() };
        if let Some(time) = frame.time {
            let (wish, dtype) = encoding.time.unwrap_or((0, DType::F64));
            let item = Some(Item::scalar(dtype)).filter(|item| item.is_valid() && holds(dtype, time));
            let id = self.of(None, Some(wish).filter(|wish| !wanted.contains(wish)), &wanted)?;
            contents.time = Some(Property { id, item: item.unwrap_or(Item::scalar(DType::F64)) });
        }
        for table in frame.tables.iter().map(|table| table.info()).filter(|table| !table.columns.is_empty()) {
            let column = |info: &ColumnInfo| {
                let id = self.of(Some((table.name.clone(), info.name.clone())), id_in(&info.name), &wanted)?;
                Ok((info.name.clone(), Property { id, item: item_of(info, &encoding, options)? }))
            };
            let columns = table.columns.iter().map(column).collect::<Result<_>>()?;
            contents.tables.push(TableContents { name: table.name.clone(), rows: table.rows, columns });
        }
        Ok(contents)
    }
}

fn holds(dtype: DType, time: f64) -> bool {
    let stored = Column::new("time", vec![time]).cast(dtype);
    stored.is_ok_and(
        |stored| with_values!(stored.values(), numbers => codec_runtime::Element::to_f64(numbers[0]) == time),
    )
}

fn item_of(info: &ColumnInfo, encoding: &Encoding, options: &WriteOptions) -> Result<Item> {
    let fitting =
        |shape| Some(Item { dtype: info.dtype, shape }).filter(|item| item.is_valid() && item.width() == info.width);
    let item = match options.matrices.0.iter().find(|(name, _)| *name == info.name) {
        Some((_, shape)) => fitting(*shape),
        None => encoding
            .matrices
            .get(&info.name)
            .and_then(|shape| fitting(*shape))
            .or_else(|| fitting(shape_of(info.width)?)),
    };
    item.ok_or_else(|| Error::usage(format_args!("the column {info} does not fill a matrix of that shape")))
}
