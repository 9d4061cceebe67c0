//! The bytes of a data file.

use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Limits, RowLayout};

use super::state::LATEST;
use super::{Attractor, Order, Quantity};

pub(super) const MOTION: Quantity = Quantity::position(Order::First);

/// OpenSPH data files, in single precision.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "sdf", extensions = ["sdf", "scf"], magic_of = DataHeader, manual)]
#[non_exhaustive]
pub struct DataFile {
    /// The header.
    pub header: DataHeader,
    /// x, y, z, h.
    #[br(args(&header, MOTION.row(Order::Zero, DType::F32)))]
    pub positions: DataArray,
    /// Their derivatives.
    #[br(args(&header, MOTION.row(Order::First, DType::F32)))]
    pub velocities: DataArray,
    #[br(temp, try_map = |count: u32| Limits::in_force().check_columns(count.into()).map(|()| count))]
    #[bw(try_calc = quantities.len().try_into())]
    quantity_count: u32,
    /// Mass, density, energy and damage, where the run has them.
    #[br(parse_with = counted(quantity_count), args(&header))]
    pub quantities: Vec<DataQuantity>,
    /// From version 20210808 on.
    #[br(parse_with = counted(header.attractor_count))]
    pub attractors: Vec<Attractor<i32, f32>>,
}

/// The first 257 bytes of a data file.
#[derive(Clone, Debug, BinRead, BinWrite, FixedLayout)]
#[brw(little, magic = b"CPRSPH\0")]
#[non_exhaustive]
pub struct DataHeader {
    /// The simulation time.
    pub time: f32,
    /// The number of particles.
    pub particle_count: u32,
    /// 0 none, 1 run-length.
    #[br(assert(
        compression <= 1,
        Error::unsupported(format!("expected 0 or 1, found {compression}")).in_field_of(Self::LAYOUT, "compression"),
    ))]
    pub compression: u32,
    /// 0 or 20210808.
    #[br(assert(
        [0, LATEST].contains(&version.into()),
        Error::unsupported(format!("expected 0 or {LATEST}, found {version}")).in_field_of(Self::LAYOUT, "version"),
    ))]
    pub version: i32,
    /// 0 sph, 1 stabilization, 2 rubble-pile, 3 nbody.
    pub run_type: i32,
    /// The number of attractors; 0 in version 0.
    pub attractor_count: u32,
    /// Zeros.
    pub reserved: Text<226>,
}

/// One scalar for each particle.
#[derive(Clone, Debug, BinRead, BinWrite)]
#[brw(little)]
#[br(import(header: &DataHeader))]
#[non_exhaustive]
pub struct DataQuantity {
    /// OpenSPH's `QuantityId`.
    pub id: i32,
    /// The values.
    #[br(args(header, Quantity::scalar(id.into()).row(Order::Zero, DType::F32)))]
    pub values: DataArray,
}

/// A value for each particle, plain or run-length coded.
#[derive(Clone, Debug, BinRead, BinWrite)]
#[brw(little)]
#[br(import(header: &DataHeader, layout: RowLayout))]
#[non_exhaustive]
pub struct DataArray {
    #[br(if(header.compression == 1))]
    pub(super) mark: Option<RunLengthMark>,
    /// The values.
    #[br(args { count: header.particle_count as usize, layout, run_length: mark.is_some() })]
    pub rows: Block,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite)]
#[brw(magic = 42_i32)]
pub(super) struct RunLengthMark;
