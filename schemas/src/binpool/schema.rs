//! The bytes of a stream. A property is a [`Tag`], its [`Update`]s, and a `u64` 0. A `u16` 0 ends the stream.

use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Result, RowLayout};
use serde::{Deserialize, Serialize};

/// By their codes.
pub(super) const TYPES: [DType; 10] = {
    use DType::*;
    [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64]
};
pub(super) const MOST_PER_SIDE: u8 = 80;
const SIDE: u16 = MOST_PER_SIDE as u16;
pub(super) const END_OF_PROPERTY: u64 = 0;
pub(super) const END_OF_STREAM: u16 = 0;
/// After the end of an empty array, piston-binpool writes an offset and another end.
pub(super) const EMPTY_ARRAY_TAIL: [u64; 2] = [0; 2];

/// The start of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(little)]
pub struct Tag {
    /// 1 + type x 6400 + (rows - 1) x 80 + (columns - 1). From 64001 on, the data is custom.
    pub type_format: u16,
    /// A frame ends where that of the time recurs, or without a time where any does.
    pub id: u16,
}

/// New values for some particles of one property.
#[binrw]
#[brw(little)]
#[br(import(id: u16, item: Item, unit: usize))]
#[bw(import(unit: usize))]
#[derive(Clone, Debug)]
pub struct Update {
    // `unit` is the size of an item, or its count of numbers where piston-binpool has mistaken the type.
    #[br(temp, try_map = |bytes: u64| whole_items(bytes, unit))]
    #[bw(calc = rows.len(), map = |count: usize| (count * unit) as u64)]
    count: usize,
    /// The first particle.
    pub offset: u64,
    /// An item for each particle from there on.
    #[br(args { count, layout: item.row(&format!("p{id}")) })]
    pub rows: Block,
}

/// What a property holds for one particle: a scalar, a vector of one row, or a matrix by rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Item {
    /// The type of the numbers.
    pub dtype: DType,
    /// Rows and columns, from 1 to 80.
    pub shape: [u8; 2],
}

fn whole_items(bytes: u64, unit: usize) -> Result<usize> {
    match usize::try_from(bytes)? {
        bytes if bytes.is_multiple_of(unit) => Ok(bytes / unit),
        _ => Err(Error::invalid(format!("{bytes} bytes are no whole number of items of {unit}")).in_field("bytes")),
    }
}

impl Tag {
    /// What the type format says, or `None` for custom data.
    pub fn item(self) -> Option<Item> {
        let code = self.type_format.checked_sub(1)?;
        let shape = [code / SIDE % SIDE, code % SIDE].map(|side| side as u8 + 1);
        TYPES.get(usize::from(code / (SIDE * SIDE))).map(|&dtype| Item { dtype, shape })
    }

    pub(super) fn new(id: u16, Item { dtype, shape }: Item) -> Self {
        let code = TYPES.iter().take_while(|known| **known != dtype).count() as u16;
        let [row, column] = shape.map(|side| u16::from(side) - 1);
        Self { type_format: 1 + code * SIDE * SIDE + row * SIDE + column, id }
    }
}

impl Item {
    /// Custom data is taken as bytes.
    pub(super) const BYTE: Self = Self::scalar(DType::U8);

    pub(super) const fn scalar(dtype: DType) -> Self {
        Self { dtype, shape: [1, 1] }
    }

    /// The count of numbers.
    pub fn width(self) -> usize {
        usize::from(self.shape[0]) * usize::from(self.shape[1])
    }

    pub(super) fn is_valid(self) -> bool {
        TYPES.contains(&self.dtype) && self.shape.iter().all(|side| (1..=MOST_PER_SIDE).contains(side))
    }

    /// The item that a tag and a count of bytes speak of. piston-binpool takes all but unsigned numbers for `i8`.
    pub(super) fn as_crate_tags_it(self) -> Self {
        let is_unsigned = matches!(self.dtype, DType::U8 | DType::U16 | DType::U32 | DType::U64);
        if is_unsigned { self } else { Self { dtype: DType::I8, ..self } }
    }

    pub(super) fn size(self) -> usize {
        self.width() * self.dtype.size()
    }

    pub(super) fn row(self, name: &str) -> RowLayout {
        RowLayout::new().column(name, self.dtype, self.width())
    }
}
