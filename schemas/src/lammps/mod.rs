//! The dumps of LAMMPS and LIGGGHTS.
//!
//! ```no_run
//! let dump = codec_schemas::open("dump.melt.gz")?;
//! let options = codec_runtime::OpenOptions::new().option("columns", "id,type,x,y,z");
//! let old_dump = codec_schemas::registry().open_with(["pour.bin"], &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

#[cfg(feature = "lammps-binary")]
mod binary;
mod bounds;
mod names;
mod quantities;
#[cfg(feature = "lammps")]
mod text;

#[cfg(feature = "lammps-binary")]
pub use binary::{BinaryDump, BinaryReadOptions};
use serde::{Deserialize, Serialize};
#[cfg(feature = "lammps")]
pub use text::TextDump;

/// What a frame says besides its time, its box and its rows: its metadata under the key `lammps`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct RunState {
    /// The step, unless it is the frame's time.
    step: Option<i64>,
    units: Option<String>,
}

impl RunState {
    /// `None` if there is nothing to say, so that a conversion has no loss to report.
    fn of(step: Option<i64>, has_time: bool, units: &str) -> Option<Self> {
        let state = Self { step: step.filter(|_| has_time), units: (!units.is_empty()).then(|| units.to_owned()) };
        Some(state).filter(|state| *state != Self::default())
    }
}
