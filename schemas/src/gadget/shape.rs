//! What a block holds. A file states neither types nor precision, so both follow from the block's size.

use codec_runtime::{BlockArgs, DType, Error, Result, RowLayout, Writing};

use super::Header;

/// The particle types that have a quantity, a bit for each.
type Cover = u8;
const ALL: Cover = 0b11_1111;
const GAS: Cover = 0b00_0001;
const STARS: Cover = 0b01_0000;
const BOUNDARY: Cover = 0b10_0000;
/// Stands for the types whose mass is not in the header.
const WITH_OWN_MASS: Cover = 0;

pub(super) struct Kind {
    pub label: &'static str,
    pub column: &'static str,
    pub width: usize,
    cover: Cover,
}

/// In the order of format 1.
pub(super) const KINDS: [Kind; 11] = [
    Kind { label: "POS", column: "position", width: 3, cover: ALL },
    Kind { label: "VEL", column: "velocity", width: 3, cover: ALL },
    Kind { label: "ID", column: "id", width: 1, cover: ALL },
    Kind { label: "MASS", column: "mass", width: 1, cover: WITH_OWN_MASS },
    Kind { label: "U", column: "internal_energy", width: 1, cover: GAS },
    Kind { label: "RHO", column: "density", width: 1, cover: GAS },
    Kind { label: "HSML", column: "smoothing_length", width: 1, cover: GAS },
    Kind { label: "POT", column: "potential", width: 1, cover: ALL },
    Kind { label: "ACCE", column: "acceleration", width: 3, cover: ALL },
    Kind { label: "ENDT", column: "entropy_rate", width: 1, cover: GAS },
    Kind { label: "TSTP", column: "time_step", width: 1, cover: ALL },
];
/// Initial conditions have so many of the kinds, and every snapshot so many.
pub(super) const OF_START: usize = 5;
pub(super) const OF_SNAPSHOT: usize = 7;

impl Kind {
    pub(super) fn is_for(&self, species: usize) -> bool {
        self.cover != GAS || species == 0
    }

    /// Whether no file with this header can do without it.
    pub(super) fn is_needed(&self, header: &Header) -> bool {
        KINDS[..OF_START - 1].iter().any(|kind| kind.label == self.label) && counts(header, self.cover) != [0; 6]
    }
}

fn counts(header: &Header, cover: Cover) -> [u32; 6] {
    let is_covered = |species: usize| match cover {
        WITH_OWN_MASS => header.masses[species] == 0.0,
        _ => cover >> species & 1 == 1,
    };
    std::array::from_fn(|species| if is_covered(species) { header.counts[species] } else { 0 })
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    /// For a block that is not known, its label.
    pub column: String,
    pub is_raw: bool,
    /// What has been guessed, for a warning.
    pub doubt: Option<String>,
    counts: [u32; 6],
    width: usize,
    number_size: usize,
    /// What the blocks so far have shown: their number, the next kind of format 1, and the size of a real.
    number: usize,
    next_kind: usize,
    real_size: usize,
}

impl Shape {
    pub(super) fn of(header: &Header, label: Option<String>, size: u32, previous: Option<Self>) -> Result<Self> {
        let previous = previous.unwrap_or(Self { real_size: 4, ..Self::default() });
        let base = Self { number: previous.number + 1, doubt: None, is_raw: false, ..previous };
        let known = match &label {
            Some(label) => base.labelled(header, label, size)?,
            None => base.next_in_order(header, size)?,
        };
        Ok(known.unwrap_or_else(|| base.unknown(header, label.unwrap_or_else(|| format!("B{}", base.number)), size)))
    }

    /// This many numbers for each of these types, if they make a record of that size. Its marker wraps at 4 GiB.
    fn fitted(&self, counts: [u32; 6], width: usize, size: u32) -> Option<Self> {
        let numbers = counts.map(u64::from).iter().sum::<u64>() * width as u64;
        let fits = |number_size: &usize| (numbers * *number_size as u64) as u32 == size;
        let number_size = [self.real_size, 4, 8].into_iter().find(fits)?;
        Some(Self { counts, width, number_size, ..self.clone() })
    }

    fn as_kind(&self, header: &Header, index: usize, cover: Cover, size: u32) -> Option<Self> {
        let shape = self.fitted(counts(header, cover), KINDS[index].width, size)?;
        let real_size = if index == 0 { shape.number_size } else { shape.real_size };
        Some(Self { column: KINDS[index].column.into(), next_kind: index + 1, real_size, ..shape })
    }

    fn labelled(&self, header: &Header, label: &str, size: u32) -> Result<Option<Self>> {
        let Some(index) = KINDS.iter().position(|kind| kind.label == label) else { return Ok(None) };
        let mut covers = [KINDS[index].cover, ALL, GAS, GAS | STARS].into_iter();
        match covers.find_map(|cover| self.as_kind(header, index, cover, size)) {
            None if KINDS[index].is_needed(header) => Err(misfit(&KINDS[index], header, size)),
            shape => Ok(shape),
        }
    }

    fn next_in_order(&self, header: &Header, size: u32) -> Result<Option<Self>> {
        for (index, kind) in KINDS.iter().enumerate().skip(self.next_kind) {
            if counts(header, kind.cover) == [0; 6] {
                continue;
            }
            if let Some(shape) = self.as_kind(header, index, kind.cover, size) {
                let guess = || {
                    format!("format 1 has no labels, so it is a guess that block {} is `{}`", self.number, kind.column)
                };
                return Ok(Some(Self { doubt: (index >= OF_SNAPSHOT).then(guess), ..shape }));
            }
            // Derived codes put blocks of their own after the ids, and none leaves out a block of the start.
            match index {
                ..3 => return Err(misfit(kind, header, size)),
                3..OF_START => break,
                _ => {}
            }
        }
        Ok(None)
    }

    fn unknown(&self, header: &Header, label: String, size: u32) -> Self {
        // Scalars and vectors are the likeliest. Longer rows hold abundances, say.
        let widths = [1, 3, 2].into_iter().chain(4..=32);
        let shapes = widths.flat_map(|width| [ALL, GAS, STARS, GAS | STARS, BOUNDARY].map(|cover| (cover, width)));
        let mut fitting = shapes.filter_map(|(cover, width)| self.fitted(counts(header, cover), width, size));
        let raw = || Self { is_raw: true, counts: [0; 6], width: size as usize, number_size: 1, ..self.clone() };
        let shape = fitting.next().unwrap_or_else(raw);
        let doubt =
            format!("block `{label}` is not known; judging by its size, it is kept as {}", shape.dtype_of(&label));
        Self { column: label, doubt: Some(doubt), ..shape }
    }

    fn dtype_of(&self, column: &str) -> DType {
        match (self.number_size, column) {
            (1, _) => DType::U8,
            (4, "id") => DType::U32,
            (_, "id") => DType::U64,
            (4, _) => DType::F32,
            _ => DType::F64,
        }
    }

    pub(super) fn layout(&self) -> RowLayout {
        RowLayout::new().column(&self.column, self.dtype_of(&self.column), self.width)
    }

    pub(super) fn has(&self, species: usize) -> bool {
        self.counts[species] > 0
    }

    pub(super) fn rows(&self, species: usize) -> BlockArgs {
        BlockArgs::new(self.counts[species] as usize, self.layout())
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

fn misfit(kind: &Kind, header: &Header, size: u32) -> Error {
    let particles: u64 = counts(header, kind.cover).map(u64::from).iter().sum();
    Error::invalid(format_args!("{size} bytes cannot be the block `{}` of {particles} particles", kind.label))
}
