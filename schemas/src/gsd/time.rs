//! The time that is logged beside the step. A program that changes the step copies the log as it is.

use std::convert::identity;

use codec_runtime::binrw::{self, BinResult};
use codec_runtime::frame_index;

use super::index::{Index, value};

/// The schema has no place for a time that is no step.
pub(super) const TIME: &str = "log/partcodec/time";
/// The step that the time was written with.
pub(super) const STEP_OF_TIME: &str = "log/partcodec/step";

pub(super) fn is_step(time: f64) -> bool {
    time as u64 as f64 == time
}

/// The frame's logged time, unless its step has changed since.
#[binrw::parser(reader, endian)]
pub(super) fn logged_time(index: &Index, step: u64) -> BinResult<Option<f64>> {
    let Some(time) = value(index.own(TIME), identity::<Option<f64>>)(reader, endian, ())? else { return Ok(None) };
    if let Some(written) = value(index.own(STEP_OF_TIME), identity::<Option<u64>>)(reader, endian, ())? {
        return Ok((written == step).then_some(time));
    }
    // In files without that chunk, the step was the time until one was no step, and the frame's number from there on.
    if time == step as f64 {
        return Ok(Some(time));
    }
    let is_counted = |frame: &usize| {
        let logged = value(index.of_frame(*frame, TIME), identity)(reader, endian, ());
        matches!(logged, Ok(Some(time)) if !is_step(time))
    };
    let first_counted = || (0..index.frame_count).find(is_counted).unwrap_or(usize::MAX);
    let frame = frame_index();
    Ok((step == frame as u64 && *index.first_counted.get_or_init(first_counted) <= frame).then_some(time))
}
