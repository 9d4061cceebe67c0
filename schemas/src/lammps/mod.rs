//! The dumps of LAMMPS and LIGGGHTS.
//!
//! ```no_run
//! let options = codec_runtime::OpenOptions::new().option("columns", "id,type,x,y,z");
//! let old_dump = codec_schemas::registry().open_with(["pour.bin"], &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod binary;
mod bounds;
mod columns;

pub use binary::{BinaryDump, BinaryReadOptions};
use serde::{Deserialize, Serialize};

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
    fn of(step: i64, time: Option<f64>, units: &str) -> Option<Self> {
        let state = Self { step: time.map(|_| step), units: (!units.is_empty()).then(|| units.to_owned()) };
        Some(state).filter(|state| *state != Self::default())
    }

    /// The step and the time to write. A whole number is a step, unless the source had both.
    fn step_and_time(&self, time: Option<f64>, frame_index: usize) -> (i64, Option<f64>) {
        let is_step = |time: f64| time.fract() == 0.0 && (0.0..i64::MAX as f64).contains(&time);
        match (self.step, time) {
            (None, Some(time)) if is_step(time) => (time as i64, None),
            (step, time) => (step.unwrap_or(frame_index as i64), time),
        }
    }
}
