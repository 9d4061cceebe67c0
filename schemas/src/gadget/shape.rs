//! What a block holds. A file states neither types nor precision, so both follow from the block's size.

use codec_runtime::{BlockArgs, DType, Error, Result, RowLayout, Writing};

use super::{Header, TABLES};

/// The indices of the tables that have a quantity.
type Cover = &'static [usize];
const ALL: Cover = &[0, 1, 2, 3, 4, 5];
const GAS: Cover = &[0];
/// Derived codes have blocks for these: also for stars, or for the black holes that they keep as type 5.
const LIKELY: [Cover; 5] = [ALL, GAS, &[4], &[0, 4], &[5]];

pub(super) struct Kind {
    pub label: &'static str,
    pub column: &'static str,
    pub width: usize,
    pub cover: Cover,
}

/// In the order of format 1.
pub(super) const KINDS: [Kind; 11] = [
    Kind { label: "POS", column: "position", width: 3, cover: ALL },
    Kind { label: "VEL", column: "velocity", width: 3, cover: ALL },
    Kind { label: "ID", column: "id", width: 1, cover: ALL },
    Kind { label: "MASS", column: "mass", width: 1, cover: ALL },
    Kind { label: "U", column: "internal_energy", width: 1, cover: GAS },
    Kind { label: "RHO", column: "density", width: 1, cover: GAS },
    Kind { label: "HSML", column: "smoothing_length", width: 1, cover: GAS },
    Kind { label: "POT", column: "potential", width: 1, cover: ALL },
    Kind { label: "ACCE", column: "acceleration", width: 3, cover: ALL },
    Kind { label: "ENDT", column: "entropy_rate", width: 1, cover: GAS },
    Kind { label: "TSTP", column: "time_step", width: 1, cover: ALL },
];
/// Every file has so many of the kinds, initial conditions so many, and snapshots so many.
pub(super) const NEEDED: usize = 4;
pub(super) const OF_START: usize = 5;
pub(super) const OF_SNAPSHOT: usize = 7;

impl Kind {
    /// The rows of its block in each table. A type whose mass is in the header has none in the block of masses.
    pub(super) fn counts(&self, header: &Header) -> [u32; 7] {
        let stored = self.cover.iter().filter(|&&table| self.column != "mass" || header.masses[table] == 0.0);
        counts(header, &stored.copied().collect::<Vec<_>>())
    }
}

fn counts(header: &Header, cover: &[usize]) -> [u32; 7] {
    std::array::from_fn(|table| if cover.contains(&table) { header.counts[table] } else { 0 })
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    /// For a block that is not known, its label.
    pub column: String,
    /// What has been guessed, for a warning.
    pub doubt: Option<String>,
    counts: [u32; 7],
    width: usize,
    number_size: usize,
    /// What the blocks so far have shown: their number, the next kind of format 1, and whether reals are double.
    number: usize,
    next_kind: usize,
    is_double: bool,
}

impl Shape {
    pub(super) fn of(header: &Header, label: Option<String>, size: u32, previous: Option<Self>) -> Result<Self> {
        let previous = previous.unwrap_or_default();
        let base = Self { number: previous.number + 1, doubt: None, ..previous };
        for (index, kind) in KINDS.iter().enumerate() {
            let usual = kind.counts(header);
            let is_next = label.is_none() && index >= base.next_kind && usual != [0; 7];
            if !is_next && label.as_deref() != Some(kind.label) {
                continue;
            }
            let others = LIKELY.iter().filter(|_| !is_next).map(|cover| counts(header, cover));
            if let Some(shape) = [usual].into_iter().chain(others).find_map(|rows| base.fit(rows, kind.width, size)) {
                let guess = format!("format 1 has no labels, so it is a guess that block {} is", base.number);
                let doubt = (is_next && index >= OF_SNAPSHOT).then(|| format!("{guess} `{}`", kind.column));
                let is_double = if index == 0 { shape.number_size == 8 } else { base.is_double };
                return Ok(Self { column: kind.column.into(), next_kind: index + 1, doubt, is_double, ..shape });
            }
            // Derived codes put blocks of their own before the masses, and leave out only those after the start.
            if index < NEEDED - usize::from(is_next) && usual != [0; 7] {
                let particles: u64 = usual.map(u64::from).iter().sum();
                let message = format!("{size} bytes cannot be the block `{}` of {particles} particles", kind.label);
                return Err(Error::invalid(message));
            } else if index < OF_START {
                break;
            }
        }
        Ok(base.unknown(header, label.unwrap_or_else(|| format!("B{}", base.number)), size))
    }

    /// This many numbers in each of these rows, if they make a record of that size. Its marker wraps at 4 GiB.
    fn fit(&self, counts: [u32; 7], width: usize, size: u32) -> Option<Self> {
        let numbers = counts.map(u64::from).iter().sum::<u64>() * width as u64;
        let sizes = if self.is_double { [8, 4] } else { [4, 8] };
        let number_size = sizes.into_iter().find(|&bytes| (numbers * bytes as u64) as u32 == size)?;
        Some(Self { counts, width, number_size, ..self.clone() })
    }

    fn unknown(&self, header: &Header, column: String, size: u32) -> Self {
        // Scalars and vectors are the likeliest. Longer rows hold abundances, say.
        let mut widths = [1, 3, 2].into_iter().chain(4..=32);
        let fitting =
            widths.find_map(|width| LIKELY.iter().find_map(|cover| self.fit(counts(header, cover), width, size)));
        let bytes = Self { counts: [0, 0, 0, 0, 0, 0, 1], width: size as usize, number_size: 1, ..self.clone() };
        let shape = Self { column, ..fitting.unwrap_or(bytes) };
        let doubt =
            format!("block `{}` is not known; judging by its size, it is kept as {}", shape.column, shape.dtype());
        Self { doubt: Some(doubt), ..shape }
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
    pub(super) fn shares(&self) -> Vec<(&'static str, BlockArgs)> {
        let row = RowLayout::new().column(&self.column, self.dtype(), self.width);
        let tables = TABLES.into_iter().zip(self.counts).filter(|(_, count)| *count > 0);
        tables.map(|(table, count)| (table, BlockArgs::new(count as usize, row.clone()))).collect()
    }

    /// With `each_column`, the frame has the block's column alone.
    pub(super) fn take_column(&mut self, writing: &Writing) -> Result<()> {
        self.column.clone_from(&writing.frame().default_table()?.info().columns[0].name);
        Ok(())
    }

    pub(super) fn label(&self) -> &str {
        KINDS.iter().find(|kind| kind.column == self.column).map_or(&self.column, |kind| kind.label)
    }

    /// Its place in the file: that in the source, as far as the format leaves the order free.
    pub(super) fn rank(&self, source: &[String], is_labelled: bool) -> [usize; 2] {
        let in_source = source.iter().position(|column| *column == self.column).unwrap_or(usize::MAX);
        let usual = KINDS.iter().position(|kind| kind.column == self.column).unwrap_or(usize::MAX);
        if is_labelled { [in_source, usual] } else { [usual, in_source] }
    }
}
