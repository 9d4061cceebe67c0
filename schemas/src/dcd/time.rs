//! The header's first step, interval and time step, as the time of each frame.

use codec_runtime::view::{Stores, Time};
use codec_runtime::{Result, frame_index};

use super::layout::Header;

pub(super) struct EqualSteps;

impl Stores<Time, EqualSteps> for Header {
    fn get(&self) -> Option<Time> {
        Some(Time(self.time_of(frame_index())))
    }

    /// The first two frames settle the times of all.
    fn set(&mut self, Time(time): Time) -> Result<()> {
        match frame_index() {
            0 => self.set_steps(time, time),
            1 => self.set_steps(self.time_of(0), time - self.time_of(0)),
            _ => {}
        }
        Ok(())
    }
}

impl Header {
    /// The step times the time step, in the writer's unit. A writer that knows neither leaves them 0.
    fn time_of(&self, frame: usize) -> f64 {
        let step = f64::from(self.first_step) + frame as f64 * f64::from(self.steps_per_frame.max(1));
        if self.time_step() == 0.0 { step } else { step * self.time_step() }
    }

    fn set_steps(&mut self, start: f64, interval: f64) {
        // Fewer frames of a DCD source keep its time step, and whole numbers are steps themselves.
        let is_whole = |unit: &f64| [start, interval].iter().all(|time| (time / unit).round() * unit == *time);
        let fits = |unit: &f64| (start.abs() + interval.abs()) / unit < i32::MAX.into();
        let units = [self.time_step(), 1.0, greatest_common_divisor(start, interval)];
        let unit = units.into_iter().filter(is_whole).find(fits).unwrap_or(interval);
        self.set_charmm(unit as f32, self.has_cell(), self.records().has_fourth);
        self.first_step = (start / unit).round() as i32;
        self.steps_per_frame = ((interval / unit).round() as i32).max(1);
    }
}

/// It is exact, since the remainder of two floats is.
fn greatest_common_divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 || b.is_nan() { a.abs() } else { greatest_common_divisor(b, a % b) }
}
