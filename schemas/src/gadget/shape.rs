//! What a block holds. A file states neither types nor precision, so both follow from the block's size.

use std::io::{Read, Seek, SeekFrom};

use binrw::{BinResult, Endian};
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, DType, Error, Result, RowLayout};

use super::header::{ParticleType, table_of};
use super::kinds::{Expected, LIKELY, NEEDED, OF_COOLING, OF_START, abundances_follow, expected};
use super::layout::{Array, Gadget4Header, Header, Label};

/// The table of a single row for the blocks that fit no particles.
pub(super) const OF_NO_TYPE: &str = "blocks";

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    /// For a block that is not known, its label.
    pub column: String,
    /// What has been guessed, for a warning.
    pub doubt: Option<String>,
    /// The rows of each type.
    counts: Vec<u32>,
    width: usize,
    number_size: usize,
    /// What the blocks so far have shown: their number, the next kind of format 1, and whether reals are double.
    number: usize,
    next_kind: usize,
    is_double: bool,
    /// Whether `NE` and `NH` have followed the density.
    is_cooled: bool,
}

/// What is known before a block is read.
pub(super) struct Setting {
    header: Header,
    types: Vec<ParticleType>,
    pub is_labelled: bool,
    previous: Shape,
}

impl Setting {
    pub(super) fn of(header: &Header, gadget4: Option<&Gadget4Header>, is_labelled: bool, earlier: &[Array]) -> Self {
        let previous = earlier.last().map(|last| last.shape.0.clone()).unwrap_or_default();
        Self { header: *header, types: header.types(gadget4), is_labelled, previous }
    }
}

impl BinRead for Shape {
    type Args<'a> = (&'a Setting,);

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (setting,): (&Setting,)) -> BinResult<Self> {
        let Setting { header, types, is_labelled, previous } = setting;
        let mut previous = previous.clone();
        let mut label = None;
        if *is_labelled {
            label = Some(Record::<Label>::read_options(reader, endian, ())?.name.to_string());
        }
        let start = reader.stream_position()?;
        if !is_labelled && header.has_cooling != 0 && previous.column == "density" {
            previous.is_cooled |= abundances_follow(reader, endian, (types[0].count,))?;
            reader.seek(SeekFrom::Start(start))?;
        }
        let size = u32::read_options(reader, endian, ())?;
        Ok(previous.next(header, types, label.as_deref(), size).map_err(|error| error.at_offset(start))?)
    }
}

impl Shape {
    /// The shape of the block after this one.
    fn next(self, header: &Header, types: &[ParticleType], label: Option<&str>, size: u32) -> Result<Self> {
        let base = Self { number: self.number + 1, doubt: None, ..self };
        let expected = expected(header, base.is_cooled || label.is_some());
        for (index, Expected { kind, is_possible, is_sure }) in expected.into_iter().enumerate() {
            let is_next = label.is_none() && is_possible && index >= base.next_kind && kind.has_rows(types);
            if !is_next && label != Some(kind.label) {
                continue;
            }
            let usual = kind.counts(types);
            let mut fitting = base.fit(&usual, kind.width, size);
            if !is_next {
                fitting = fitting.or_else(|| base.fit_likely(types, kind.width, size));
            }
            // Some codes follow several elements, each with a number of its own.
            if kind.label == "Z" && (is_sure || !is_next) {
                fitting = fitting.or_else(|| (2..=32).find_map(|width| base.fit(&usual, width, size)));
            }
            if let Some(shape) = fitting {
                let guess = format!("format 1 has no labels, so it is a guess that block {} is", base.number);
                let doubt = (is_next && !is_sure).then(|| format!("{guess} `{}`", kind.column));
                let is_double = if index == 0 { shape.number_size == 8 } else { base.is_double };
                return Ok(Self { column: kind.column.into(), next_kind: index + 1, doubt, is_double, ..shape });
            }
            // Derived codes put blocks of their own before the masses, and leave out only those after the start.
            if index < NEEDED - usize::from(is_next) && kind.has_rows(types) {
                let particles: u64 = usual.into_iter().map(u64::from).sum();
                let message = format!("{size} bytes cannot be the block `{}` of {particles} particles", kind.label);
                return Err(Error::invalid(message));
            } else if index < OF_START {
                break;
            }
        }
        Ok(base.unknown(types, label.map_or_else(|| format!("B{}", base.number), String::from), size))
    }

    /// This many numbers in each of these rows, if they make a record of that size. Its marker wraps at 4 GiB.
    fn fit(&self, counts: &[u32], width: usize, size: u32) -> Option<Self> {
        let numbers = counts.iter().copied().map(u64::from).sum::<u64>() * width as u64;
        let sizes = if self.is_double { [8, 4] } else { [4, 8] };
        let number_size = sizes.into_iter().find(|&bytes| (numbers * bytes as u64) as u32 == size)?;
        Some(Self { counts: counts.to_vec(), width, number_size, ..self.clone() })
    }

    fn fit_likely(&self, types: &[ParticleType], width: usize, size: u32) -> Option<Self> {
        LIKELY.iter().find_map(|cover| self.fit(&cover.counts(types), width, size))
    }

    fn unknown(&self, types: &[ParticleType], column: String, size: u32) -> Self {
        // Scalars and vectors are the likeliest. Longer rows hold abundances, say.
        let fitting = [1, 3, 2].into_iter().chain(4..=32).find_map(|width| self.fit_likely(types, width, size));
        let is_usual = fitting.is_some() && OF_COOLING.iter().any(|kind| kind.label == column);
        let bytes = Self { counts: Vec::new(), width: size as usize, number_size: 1, ..self.clone() };
        let shape = Self { column, ..fitting.unwrap_or(bytes) };
        let doubt =
            format!("block `{}` is not known; judging by its size, it is kept as {}", shape.column, shape.dtype());
        Self { doubt: (!is_usual).then_some(doubt), ..shape }
    }

    fn dtype(&self) -> DType {
        match (self.number_size, self.column.as_str()) {
            (1, _) => DType::U8,
            (4, "id") => DType::U32,
            (_, "id") => DType::U64,
            (4, _) => DType::F32,
            _ => DType::F64,
        }
    }

    /// The tables that have rows in the block.
    pub(super) fn shares(&self) -> Vec<(String, BlockArgs)> {
        let row = RowLayout::new().column(&self.column, self.dtype(), self.width);
        if self.counts.is_empty() {
            return vec![(OF_NO_TYPE.into(), BlockArgs::new(1, row))];
        }
        let types = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        types.map(|(index, &count)| (table_of(index), BlockArgs::new(count as usize, row.clone()))).collect()
    }
}
