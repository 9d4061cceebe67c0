//! Reports how the values that a struct's views give back differ from the frame's.

use super::step::StepChoice;
use super::viewing::{Meaning, Viewed};
use super::{FilePart, FrameParts};
use crate::bulk::as_frame;
use crate::model::BOX;
use crate::view::{Step, Time};
use crate::{ChangeKind, Result, SimulationBox};

/// What the arithmetic of a view may change of a number without anything being lost.
const NOISE: f64 = 1e-14;

impl FrameParts<'_> {
    /// It runs last, so that it also sees what `prepare` has done, and which optional parts are absent.
    pub(super) fn read_back(&self, file: &impl FilePart) -> Result<()> {
        let mut held = Meaning::default();
        as_frame(self.index, || file.meaning(&mut held));
        if let Some(wanted) = Step::wanted(self)? {
            self.compare_steps(wanted, held.step)?;
        }
        if let Some(wanted) = Time::wanted(self)? {
            self.compare_times(wanted, held.time)?;
        }
        if self.choices.has_box_view
            && let Some(wanted) = SimulationBox::wanted(self)?
        {
            self.compare_boxes(wanted, held.cell)?;
        }
        Ok(())
    }

    fn compare_steps(&self, wanted: Step, held: Option<Step>) -> Result<()> {
        if held == Some(wanted) {
            return Ok(());
        }
        self.output.report(ChangeKind::MetaDropped, "step", "the step")
    }

    fn compare_times(&self, Time(wanted): Time, held: Option<Time>) -> Result<()> {
        let format = self.occasion().format;
        let is_step = matches!(self.choices.step, Some(StepChoice::OfTime(_)));
        let held = match held {
            Some(Time(held)) => held,
            // The planner has fitted a time that is a plain number.
            None if is_step || self.choices.has_plain_time => return Ok(()),
            None => return self.output.report(ChangeKind::TimeDropped, "time", "the time"),
        };
        if held == wanted || (held.is_nan() && wanted.is_nan()) {
            return Ok(());
        }
        if (held - wanted).abs() <= SimulationBox::ROUNDING * wanted.abs() {
            return self.output.report(
                ChangeKind::TimeRounded,
                "time",
                format_args!("the time to what {format} holds"),
            );
        }
        // One frame stands for all, since each line of a report is listed once.
        let (index, wanted, held) = *self.first_moved_time.get_or_init(|| (self.index, wanted, held));
        let example = format_args!("frame {index} is at {wanted}, and will be read as {held}");
        self.output.report(ChangeKind::TimeDropped, "time", format_args!("times that {format} cannot hold: {example}"))
    }

    fn compare_boxes(&self, wanted: SimulationBox, held: Option<SimulationBox>) -> Result<()> {
        let drop = |what: &str| self.output.report(ChangeKind::MetaDropped, BOX, what);
        if self.refused_by_header.borrow().cell.is_some() {
            let format = self.occasion().format;
            return drop(&format!("the changes of the box after the first frame, since {format} stores it once"));
        }
        let Some(held) = held else { return drop("the box") };
        let same_origin = |tolerance| wanted.is_like(&wanted.origin, &held.origin, tolerance);
        let same_edges = |tolerance| wanted.is_like(wanted.edges.as_flattened(), held.edges.as_flattened(), tolerance);
        if !same_edges(SimulationBox::ROUNDING) {
            let is_turned = wanted.is_like(&wanted.shape(), &held.shape(), SimulationBox::ROUNDING);
            return drop(if is_turned { "the directions of the box's edges" } else { "the shape of the box" });
        }
        if !same_origin(SimulationBox::ROUNDING) {
            drop("the origin of the box")?;
        }
        if held.periodic != wanted.periodic {
            drop("which edges of the box are periodic")?;
        }
        if !same_edges(NOISE) || (same_origin(SimulationBox::ROUNDING) && !same_origin(NOISE)) {
            let format = self.occasion().format;
            self.output.report(ChangeKind::Rounded, BOX, format_args!("the box to what {format} holds"))?;
        }
        Ok(())
    }
}
