//! The particle formats that ship with partcodec. Each is a feature, and all are on by default.
//!
//! ```no_run
//! let frame: codec_runtime::Frame = codec_schemas::open("impact.ssf")?.read(0)?;
//! let report = codec_schemas::registry().write("impact.vtp", &frame)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

#![forbid(unsafe_code)]

#[cfg(feature = "arrow")]
pub mod arrow;
#[cfg(feature = "binpool")]
pub mod binpool;
#[cfg(feature = "chpf")]
pub mod chpf;
#[cfg(feature = "csv")]
pub mod csv;
#[cfg(feature = "dcd")]
pub mod dcd;
#[cfg(feature = "demdf")]
pub mod demdf;
#[cfg(feature = "gadget")]
pub mod gadget;
#[cfg(feature = "gsd")]
pub mod gsd;
#[cfg(any(feature = "lammps", feature = "lammps-binary", feature = "ply", feature = "xyz"))]
mod header_words;
#[cfg(any(feature = "lammps", feature = "lammps-binary"))]
pub mod lammps;
#[cfg(any(feature = "lammps", feature = "xyz"))]
mod lines;
#[cfg(feature = "opensph")]
pub mod opensph;
#[cfg(feature = "parquet")]
pub mod parquet;
#[cfg(feature = "ply")]
pub mod ply;
#[cfg(feature = "ptfx")]
pub mod ptfx;
#[cfg(feature = "vtk")]
pub mod vtk;
#[cfg(feature = "xyz")]
pub mod xyz;

use std::path::Path;

use codec_runtime::{Dataset, Registry, Result};

/// The built-in formats whose features are on.
pub fn registry() -> Registry {
    let registry = Registry::new();
    #[cfg(feature = "chpf")]
    let registry = registry.with::<chpf::File>();
    #[cfg(feature = "opensph")]
    let registry = registry.with::<opensph::StateFile>().with::<opensph::DataFile>();
    #[cfg(feature = "ptfx")]
    let registry = registry.with::<ptfx::Ptfx>();
    #[cfg(feature = "binpool")]
    let registry = registry.with::<binpool::Binpool>();
    #[cfg(feature = "dcd")]
    let registry = registry.with::<dcd::Dcd>();
    #[cfg(feature = "gadget")]
    let registry = registry.with::<gadget::Snapshot>();
    #[cfg(feature = "gsd")]
    let registry = registry.with::<gsd::Gsd>();
    #[cfg(feature = "lammps")]
    let registry = registry.with::<lammps::TextDump>();
    #[cfg(feature = "xyz")]
    let registry = registry.with::<xyz::Xyz>();
    #[cfg(feature = "lammps-binary")]
    let registry = registry.with::<lammps::BinaryDump>();
    #[cfg(feature = "ply")]
    let registry = registry.with::<ply::Ply>();
    #[cfg(feature = "demdf")]
    let registry = registry.with::<demdf::Demdf>();
    #[cfg(feature = "vtk")]
    let registry =
        registry.with::<vtk::Vtp>().with::<vtk::Vtu>().with::<vtk::Pvtp>().with::<vtk::Pvtu>().with::<vtk::Pvd>();
    #[cfg(feature = "vtk")]
    let registry = registry.with::<vtk::Vtm>().with::<vtk::legacy::Vtk>();
    #[cfg(feature = "csv")]
    let registry = registry.with::<csv::Csv>();
    #[cfg(feature = "parquet")]
    let registry = registry.with::<parquet::Parquet>();
    #[cfg(feature = "arrow")]
    let registry = registry.with::<arrow::Ipc>();
    registry
}

/// Opens a file, a folder or a glob pattern of any built-in format.
pub fn open(path: impl AsRef<Path>) -> Result<Dataset> {
    registry().open(path)
}
