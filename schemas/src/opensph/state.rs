//! The bytes of a state file.

use binrw::helpers::args_iter;
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, DType, Error, Limits, Result};
use serde::{Deserialize, Serialize};

use super::{Attractor, Quantity, Settings};

const VERSIONS: [i64; 5] = [0, 20180407, 20181024, 20210320, LATEST];
pub(super) const LATEST: i64 = 20210808;

/// OpenSPH state files, with any of its quantities by name.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "ssf", extensions = ["ssf"], magic_of = StateHeader, manual)]
#[non_exhaustive]
pub struct StateFile {
    /// The header.
    #[br(try_map = within_limits)]
    pub header: StateHeader,
    /// What every body has arrays of.
    #[br(parse_with = counted(header.quantity_count))]
    pub quantities: Vec<Quantity>,
    /// One for each material, or one without a material.
    #[br(parse_with = counted(header.material_count.max(1)), args(&header, &quantities))]
    #[br(try_map = |bodies| in_sequence(bodies, &header))]
    pub bodies: Vec<Body>,
    /// From version 20210808 on.
    #[br(if(header.version >= LATEST), parse_with = counted(header.attractor_count))]
    pub attractors: Vec<Attractor<i64, f64>>,
}

/// The first 256 bytes of a state file.
#[derive(Clone, Debug, BinRead, BinWrite, FixedLayout)]
#[brw(little, magic = b"SPH\0")]
#[non_exhaustive]
pub struct StateHeader {
    /// The simulation time.
    pub time: f64,
    /// The particles of all materials.
    pub particle_count: u64,
    /// The number of quantities.
    pub quantity_count: u64,
    /// The number of materials, which may be 0.
    pub material_count: u64,
    /// The last time step.
    pub time_step: f64,
    /// 0, 20180407, 20181024, 20210320 or 20210808.
    #[br(assert(
        VERSIONS.contains(&version),
        Error::unsupported(format!("expected one of {VERSIONS:?}, found {version}")).in_field_of(Self::LAYOUT, "version"),
    ))]
    pub version: i64,
    /// From 20181024 on: `sph`, `stabilization`, `rubble-pile` or `nbody`.
    pub run_type: Text<16>,
    /// From 20210320 on: when OpenSPH was built.
    pub build_date: Text<16>,
    /// From 20210320 on: how long the run has taken.
    pub wall_clock: i64,
    /// From 20210808 on: the number of attractors.
    pub attractor_count: u64,
    /// Zeros.
    pub reserved: Text<156>,
}

/// The particles of one material.
#[derive(Clone, Debug, BinRead, BinWrite)]
#[brw(little)]
#[br(import(header: &StateHeader, quantities: &[Quantity]))]
#[non_exhaustive]
pub struct Body {
    #[br(if(header.material_count == 0))]
    pub(super) no_material: Option<NoMaterial>,
    /// The material, unless the file has none.
    #[br(if(header.material_count > 0), args(header.quantity_count))]
    pub material: Option<Material>,
    /// The index of its first particle.
    pub first: u64,
    /// The index after its last particle.
    #[br(try_map = |end| within(first, end, header.particle_count))]
    pub end: u64,
    /// For each quantity its value, then its derivatives.
    #[br(parse_with = args_iter(arrays(quantities, end - first)))]
    pub arrays: Vec<Block>,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite)]
#[brw(magic = b"NOMAT\0")]
pub(super) struct NoMaterial;

/// A material's settings, and the ranges of its quantities.
#[derive(Clone, Debug, Default, PartialEq, BinRead, BinWrite, Serialize, Deserialize)]
#[brw(little, magic = b"MAT\0")]
#[br(import(quantity_count: u64))]
#[non_exhaustive]
pub struct Material {
    /// Its place among the materials.
    pub index: u64,
    /// OpenSPH's `BodySettings`.
    pub settings: Settings<i64, f64>,
    /// One for each quantity.
    #[br(parse_with = counted(quantity_count))]
    pub ranges: Vec<QuantityRange>,
}

/// The values that a material allows for a quantity.
#[derive(Clone, Copy, Debug, PartialEq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(little)]
pub struct QuantityRange {
    /// The quantity.
    pub id: i64,
    /// The lowest value.
    pub lower: f64,
    /// The highest value.
    pub upper: f64,
    /// The scale below which the quantity does not limit the time step.
    pub minimal: f64,
}

fn arrays(quantities: &[Quantity], count: u64) -> Vec<BlockArgs> {
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    quantities
        .iter()
        .flat_map(|quantity| quantity.rows(DType::F64))
        .map(|layout| BlockArgs::new(count, layout))
        .collect()
}

fn within_limits(header: StateHeader) -> Result<StateHeader> {
    Limits::in_force().check_columns(header.quantity_count)?;
    Ok(header)
}

fn within(first: u64, end: u64, count: u64) -> Result<u64> {
    if !(first..=count).contains(&end) {
        return Err(Error::invalid(format!("the particles {first}..{end} are not among the {count}")));
    }
    Ok(end)
}

/// Checks that each body starts where the one before ends, and that the materials count from 0.
fn in_sequence(bodies: Vec<Body>, header: &StateHeader) -> Result<Vec<Body>> {
    let ends = [0].into_iter().chain(bodies.iter().map(|body| body.end));
    let firsts = bodies.iter().map(|body| body.first).chain([header.particle_count]);
    if let Some((end, first)) = ends.zip(firsts).find(|(end, first)| end != first) {
        return Err(Error::invalid(format!(
            "the materials leave a gap or overlap between particles {end} and {first}"
        )));
    }
    let indices = bodies.iter().filter_map(|body| body.material.as_ref()).map(|material| material.index);
    match indices.zip(0..).find(|(index, place)| index != place) {
        Some((index, place)) => Err(Error::invalid(format!("material {place} has the index {index}"))),
        None => Ok(bodies),
    }
}
