//! How a frame's step and its time stand in for each other.

use crate::Result;
use crate::model::STEP;
use crate::table::StoredFrame;

/// The step of a frame that is written to a format which stores one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StepChoice {
    /// The frame has a step beside its time.
    Own(i128),
    /// Its time is a whole number, as it is where a source has only steps.
    OfTime(i128),
    FrameNumber,
}

impl StepChoice {
    pub(super) fn of(frame: &StoredFrame, earlier: Option<Self>) -> Self {
        if let Some(step) = frame.meta.step() {
            return Self::Own(step);
        }
        // Among the times 0, 0.5 and 1, the last is no step either: the steps would not rise.
        if earlier == Some(Self::FrameNumber) {
            return Self::FrameNumber;
        }
        match frame.time {
            Some(time) if time.fract() == 0.0 && (0.0..i64::MAX as f64).contains(&time) => Self::OfTime(time as i128),
            _ => Self::FrameNumber,
        }
    }
}

/// Gives a frame that has been read its step: as its time if it has none, and else as metadata.
///
/// A time that equals the step is written as the step, so the step is left unsaid, unless the file `may_lack_time`.
pub(super) fn give_step(frame: &mut StoredFrame, step: i128, may_lack_time: bool) -> Result<()> {
    let Some(time) = frame.time else {
        match u64::try_from(step) {
            Ok(step) => frame.set_time(step),
            Err(_) => frame.set_time(i64::try_from(step)?),
        }
        return Ok(());
    };
    let goes_without_saying = !may_lack_time && time >= 0.0 && time as i128 == step && time.fract() == 0.0;
    if goes_without_saying || frame.meta.step() == Some(step) {
        return Ok(());
    }
    frame.meta.insert(STEP, &step)
}
