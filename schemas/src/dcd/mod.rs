//! DCD, the trajectories of CHARMM, NAMD, LAMMPS and OpenMM: one header, and then the coordinates of each frame.
//!
//! ```no_run
//! let last: codec_runtime::Frame = codec_schemas::open("run.dcd")?.read(99_999)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod cell;
mod layout;
mod records;
mod time;

pub use layout::Dcd;

codec_runtime::options! {
    /// How to write DCD.
    pub struct WriteOptions {
        /// The default is little, or that of a DCD source.
        byte_order: Option<codec_runtime::binrw::Endian> = None,
    }
}
