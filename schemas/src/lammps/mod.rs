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
#[cfg(feature = "lammps")]
mod box_item;
mod columns;
#[cfg(feature = "lammps")]
mod items;
mod quantities;
#[cfg(feature = "lammps")]
mod text;
#[cfg(feature = "lammps")]
mod text_columns;
#[cfg(feature = "lammps")]
mod values;

#[cfg(feature = "lammps-binary")]
pub use binary::{BinaryDump, BinaryReadOptions};
use codec_runtime::{ChangeKind, Result, Writing};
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
    fn of(step: Option<i64>, time: Option<f64>, units: &str) -> Option<Self> {
        let state = Self { step: time.and(step), units: (!units.is_empty()).then(|| units.to_owned()) };
        Some(state).filter(|state| *state != Self::default())
    }

    /// The step and the time to write. A whole number is a step, unless the source had both.
    fn step_and_time(&self, time: Option<f64>, writing: &Writing) -> Result<(i64, Option<f64>)> {
        let is_step = |time: f64| time.fract() == 0.0 && (0.0..i64::MAX as f64).contains(&time);
        match (self.step, time) {
            (Some(step), time) => Ok((step, time)),
            (None, Some(time)) if is_step(time) => Ok((time as i64, None)),
            (None, time) => {
                writing.report(ChangeKind::Filled, "step", "the step with the number of the frame")?;
                Ok((writing.frame_index() as i64, time))
            }
        }
    }
}
