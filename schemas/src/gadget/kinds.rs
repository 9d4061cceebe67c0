//! The usual blocks, and the order that they have in format 1.

use std::io::SeekFrom;

use codec_runtime::prelude::*;

use super::header::ParticleType;
use super::layout::Header;

/// The types that have a quantity.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cover {
    All,
    Only(&'static [usize]),
}

const ALL: Cover = Cover::All;
const GAS: Cover = Cover::Only(&[0]);
const STARS: Cover = Cover::Only(&[4]);
const GAS_AND_STARS: Cover = Cover::Only(&[0, 4]);
/// Derived codes have blocks for these, the last being their black holes.
pub(super) const LIKELY: [Cover; 5] = [ALL, GAS, STARS, GAS_AND_STARS, Cover::Only(&[5])];

#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    pub label: &'static str,
    pub column: &'static str,
    pub width: usize,
    pub cover: Cover,
}

const KINDS: [Kind; 11] = [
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

/// What `U` holds if the header says so.
pub(super) const ENTROPY: Kind = Kind { label: "U", column: "entropy", width: 1, cover: GAS };

/// Those of runs with cooling and star formation. Their columns keep the labels as names.
pub(super) const OF_COOLING: [Kind; 5] = [
    Kind { label: "NE", column: "NE", width: 1, cover: GAS },
    Kind { label: "NH", column: "NH", width: 1, cover: GAS },
    Kind { label: "SFR", column: "SFR", width: 1, cover: GAS },
    Kind { label: "AGE", column: "AGE", width: 1, cover: STARS },
    Kind { label: "Z", column: "Z", width: 1, cover: GAS_AND_STARS },
];

/// The order of Gadget-2 and Gadget-3.
const ORDER: &[&str] =
    &["POS", "VEL", "ID", "MASS", "U", "RHO", "NE", "NH", "HSML", "SFR", "AGE", "Z", "POT", "ACCE", "ENDT", "TSTP"];
/// Gadget-4 can write the same header, and has no `NH`.
const LATE_ORDER: &[&str] =
    &["POS", "VEL", "ID", "MASS", "U", "RHO", "HSML", "SFR", "AGE", "Z", "NE", "POT", "ACCE", "ENDT", "TSTP"];

pub(super) fn kinds(has_entropy: bool) -> [Kind; 11] {
    KINDS.map(|kind| if has_entropy && kind.label == ENTROPY.label { ENTROPY } else { kind })
}

/// `is_cooled` says that `NE` and `NH` follow the density.
pub(super) fn order(is_cooled: bool) -> &'static [&'static str] {
    if is_cooled { ORDER } else { LATE_ORDER }
}

pub(super) fn label_of(column: &str) -> &str {
    KINDS.iter().chain([&ENTROPY]).find(|kind| kind.column == column).map_or(column, |kind| kind.label)
}

impl Cover {
    pub(super) fn has(self, index: usize) -> bool {
        match self {
            Self::All => true,
            Self::Only(types) => types.contains(&index),
        }
    }

    /// The rows of such a block, for each type.
    pub(super) fn counts(self, types: &[ParticleType]) -> Vec<u32> {
        types.iter().enumerate().map(|(index, own)| if self.has(index) { own.count } else { 0 }).collect()
    }
}

impl Kind {
    /// A type whose mass is in the header has no rows in the block of masses.
    pub(super) fn counts(&self, types: &[ParticleType]) -> Vec<u32> {
        let counts = self.cover.counts(types).into_iter().zip(types);
        counts.map(|(count, own)| if self.column == "mass" && own.mass != 0.0 { 0 } else { count }).collect()
    }

    pub(super) fn has_rows(&self, types: &[ParticleType]) -> bool {
        self.counts(types).iter().any(|&count| count > 0)
    }

    pub(super) fn is_among_first(&self, count: usize) -> bool {
        KINDS[..count].iter().any(|kind| kind.label == self.label)
    }
}

/// A block that a file can have.
pub(super) struct Expected {
    pub kind: Kind,
    /// Whether format 1 can have it, and whether that is more than a guess.
    pub is_possible: bool,
    pub is_sure: bool,
}

/// The usual blocks in the order of this file.
pub(super) fn expected(header: &Header, is_cooled: bool) -> Vec<Expected> {
    let all = [&kinds(header.has_entropy != 0)[..], &OF_COOLING].concat();
    let forms_stars = header.has_star_formation != 0;
    let expect = |kind: Kind| {
        let (is_sure, is_likely) = match kind.label {
            "NE" => (is_cooled, header.has_cooling != 0),
            "NH" => (is_cooled, false),
            "SFR" => (forms_stars, false),
            "AGE" => (header.has_ages != 0, forms_stars),
            "Z" => (header.has_metals != 0, forms_stars),
            _ => (kind.is_among_first(OF_SNAPSHOT), true),
        };
        Expected { kind, is_possible: is_sure || is_likely, is_sure }
    };
    order(is_cooled)
        .iter()
        .filter_map(|label| all.iter().find(|kind| kind.label == *label).copied())
        .map(expect)
        .collect()
}

/// Whether the next blocks are `NE`, `NH` and `HSML`: two small shares, and a length.
///
/// Neither flags nor sizes tell them from Gadget-4's `HSML`, `SFR` and `Z`, so the values have to.
#[binrw::parser(reader, endian)]
pub(super) fn abundances_follow(gas: u32) -> binrw::BinResult<bool> {
    let mut next = || GasSample::read_options(reader, endian, (gas.into(),)).ok();
    let (Some(electrons), Some(neutral), Some(lengths)) = (next(), next(), next()) else { return Ok(false) };
    // Helium and metals bring more than one electron for each atom of hydrogen.
    let are_shares = electrons.values().chain(neutral.values()).all(|share| (0.0..=2.0).contains(&share));
    Ok(are_shares && lengths.values().all(|length| length > 0.0))
}

/// The first values of a block that has a number for each gas particle.
#[binrw::binread]
#[br(import(gas: u64))]
struct GasSample {
    #[br(temp, map = |size: u32| u64::from(size), assert(size == 4 * gas || size == 8 * gas))]
    size: u64,
    #[br(temp, calc = gas.min(4096))]
    count: u64,
    #[br(restore_position, if(size == 4 * gas), parse_with = counted(count))]
    singles: Vec<f32>,
    #[br(restore_position, if(size == 8 * gas), parse_with = counted(count))]
    doubles: Vec<f64>,
    #[br(temp, seek_before = SeekFrom::Current(size.cast_signed()))]
    _end: u32,
}

impl GasSample {
    fn values(&self) -> impl Iterator<Item = f64> {
        self.singles.iter().copied().map(f64::from).chain(self.doubles.iter().copied())
    }
}
