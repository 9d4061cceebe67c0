//! Puts a frame's time, step, box, metadata and options into the fields that have a view of them.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frame_parts::Claim;
use super::step::StepChoice;
use super::{FrameParts, MetaKey, Reading, Writing};
use crate::bulk::as_frame;
use crate::model::BOX;
use crate::options::Options;
use crate::view::{Step, Stores, Time};
use crate::{ChangeKind, Meta, Result, SimulationBox};

/// What the views of a struct say.
#[derive(Debug, Default)]
pub struct Meaning {
    pub time: Option<Time>,
    pub step: Option<Step>,
    pub cell: Option<SimulationBox>,
}

impl Meaning {
    pub fn view<Value: Viewed, As, T: Stores<Value, As>>(&mut self, stored: &T) {
        let place = Value::place(self);
        *place = stored.get().or(*place);
    }
}

impl Reading<'_> {
    #[doc(hidden)]
    pub fn view<Value: Viewed, As, T: Stores<Value, As>>(&mut self, stored: &T) -> Result<()> {
        match stored.get() {
            Some(value) => value.give(self),
            None => Ok(()),
        }
    }
}

/// A value that every frame can have, whatever its format.
pub trait Viewed: Copy + PartialEq {
    /// Its place in a [`Meaning`].
    fn place(meaning: &mut Meaning) -> &mut Option<Self>;

    /// Puts it into a frame that is being read.
    fn give(self, reading: &mut Reading<'_>) -> Result<()>;

    /// The frame's own value, if it is to be stored.
    fn wanted(parts: &FrameParts<'_>) -> Result<Option<Self>>;

    /// Whether it is what a view leaves when it can neither hold a value nor say that there is none.
    fn is_void(self) -> bool {
        false
    }

    /// Stores a value that the frame lacks, in a field that needs one.
    fn make_up<T: Stores<Self, As>, As>(stored: &mut T, parts: &FrameParts<'_>) -> Result<()>;
}

impl Viewed for Time {
    fn place(meaning: &mut Meaning) -> &mut Option<Self> {
        &mut meaning.time
    }

    fn give(self, reading: &mut Reading<'_>) -> Result<()> {
        reading.time(self.0);
        Ok(())
    }

    fn wanted(parts: &FrameParts<'_>) -> Result<Option<Self>> {
        Ok(parts.frame.time.map(Self))
    }

    fn make_up<T: Stores<Self, As>, As>(stored: &mut T, parts: &FrameParts<'_>) -> Result<()> {
        stored.set(Self(parts.index as f64))?;
        parts.output.report(ChangeKind::Filled, "time", "the time with the number of the frame")
    }
}

impl Viewed for Step {
    fn place(meaning: &mut Meaning) -> &mut Option<Self> {
        &mut meaning.step
    }

    fn give(self, reading: &mut Reading<'_>) -> Result<()> {
        reading.step = Some(self);
        Ok(())
    }

    fn wanted(parts: &FrameParts<'_>) -> Result<Option<Self>> {
        match parts.choices.step {
            Some(StepChoice::Own(step) | StepChoice::OfTime(step)) => Ok(Some(Self(step))),
            Some(StepChoice::FrameNumber) | None => Ok(None),
        }
    }

    fn make_up<T: Stores<Self, As>, As>(stored: &mut T, parts: &FrameParts<'_>) -> Result<()> {
        stored.set(Self(parts.index as i128))?;
        parts.output.report(ChangeKind::Filled, "step", "the step with the number of the frame")
    }
}

impl Viewed for SimulationBox {
    fn place(meaning: &mut Meaning) -> &mut Option<Self> {
        &mut meaning.cell
    }

    fn give(self, reading: &mut Reading<'_>) -> Result<()> {
        reading.meta(MetaKey::Shared(BOX), &self)
    }

    fn wanted(parts: &FrameParts<'_>) -> Result<Option<Self>> {
        parts.frame.meta.get(BOX)
    }

    fn is_void(self) -> bool {
        self.edges == [[0.0; 3]; 3]
    }

    fn make_up<T: Stores<Self, As>, As>(stored: &mut T, parts: &FrameParts<'_>) -> Result<()> {
        let writing = Writing::without_options(parts);
        let bounds = writing.bounds_as_box()?;
        stored.set(bounds)?;
        let is_kept =
            |held: Self| held.periodic == [false; 3] && held.is_like(&held.origin, &bounds.origin, Self::ROUNDING);
        if stored.get().is_some_and(is_kept) {
            return parts.output.report(ChangeKind::Filled, BOX, "the box with the bounds of the positions");
        }
        // The view has moved the box, or made it periodic, so particles would lie outside it or meet on its faces.
        stored.set(Self::centred(writing.cube_around_positions()?, [true; 3]))
    }
}

impl FrameParts<'_> {
    /// Makes a field mean the frame's value. One that does so already is left alone, which keeps a rewrite identical.
    pub fn view<Value: Viewed, As, T: Stores<Value, As>>(&self, stored: &mut T, is_metadata: bool) -> Result<()> {
        as_frame(self.index, || {
            let wanted = Value::wanted(self)?;
            if stored.get() == wanted {
                return Ok(());
            }
            if let Some(value) = wanted {
                stored.set(value)?;
                let has_failed = stored.get().is_some_and(|held| held.is_void() && !value.is_void());
                return if has_failed { Value::make_up(stored, self) } else { Ok(()) };
            }
            // The user sees metadata, and may have set it. Other fields hold only what the source once said.
            if is_metadata && self.has_own_metadata() {
                return Ok(());
            }
            stored.clear();
            if stored.get().is_some() { Value::make_up(stored, self) } else { Ok(()) }
        })
    }

    /// Like [`view`](Self::view), for a header that earlier frames depend on. They keep their values.
    pub fn view_again<Value: Viewed, As, T: Stores<Value, As> + Clone>(&self, stored: &mut T) -> Result<()> {
        let mut changed = stored.clone();
        self.view(&mut changed, false)?;
        let is_kept = |index: usize| as_frame(index, || changed.get() == stored.get());
        if is_kept(0) && is_kept(self.index.saturating_sub(1)) {
            *stored = changed;
        } else {
            *Value::place(&mut self.refused_by_header.borrow_mut()) = Value::wanted(self)?;
        }
        Ok(())
    }

    /// Makes a field mean the metadata under a key.
    pub fn meta_view<Value, T>(&mut self, key: &'static str, stored: &mut T) -> Result<()>
    where
        Value: Serialize + DeserializeOwned,
        T: Stores<Value>,
    {
        self.claims.insert(Claim::Meta(MetaKey::Shared(key)));
        let Some(wanted) = self.frame.meta.get(key)? else {
            stored.clear();
            return Ok(());
        };
        stored.set(wanted)?;
        let mut held = Meta::default();
        held.insert(key, &stored.get())?;
        if held.says_all_of(&self.frame.meta, key) {
            return Ok(());
        }
        self.output.report(ChangeKind::MetaDropped, key, format_args!("some of the {key} metadata"))
    }

    pub fn options<O: Options>(&self) -> Result<O> {
        self.occasion().options()
    }

    /// Lets an option, if it is given, overrule what the source had.
    pub fn overrule<O: MaybeGiven>(option: O, stored: &mut impl Stores<O::Value>) -> Result<()> {
        option.given().map_or(Ok(()), |value| stored.set(value))
    }

    fn has_own_metadata(&self) -> bool {
        self.frame.meta.json(self.occasion().format).is_some()
    }
}

#[diagnostic::on_unimplemented(
    message = "`option` needs an option of the type `Option<{Self}>`",
    label = "this one is always set",
    note = "where it is `None`, the field keeps what the source had"
)]
pub trait MaybeGiven {
    type Value;

    fn given(self) -> Option<Self::Value>;
}

#[diagnostic::do_not_recommend]
impl<T> MaybeGiven for Option<T> {
    type Value = T;

    fn given(self) -> Self {
        self
    }
}
