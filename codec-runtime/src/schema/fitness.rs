//! How well one of several alternatives holds a frame.

use std::cmp::Reverse;

use crate::table::{Absent, Slot, StoredFrame};
use crate::{Column, DType};

/// The greater one is the better. The fields are in order of their weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fitness {
    /// Columns that it needs, and that the frame lacks.
    missing: Reverse<usize>,
    /// Components of the frame's columns that it has a place for.
    held: usize,
    /// Columns, and the time, that it would store in a narrower type.
    narrowed: Reverse<usize>,
    pub is_that_of_source: bool,
    /// Columns that it would make up.
    filled: Reverse<usize>,
}

impl Fitness {
    /// `slots` come with the names of their tables. Those of another optional block than `block` may be absent.
    pub(super) fn of<'a>(
        slots: impl Iterator<Item = (&'a str, &'a Slot)>,
        block: Option<&String>,
        time: Option<DType>,
        frame: &StoredFrame,
    ) -> Self {
        let mut fitness = Self::default();
        for (table, slot) in slots {
            match source_type(frame, table, slot) {
                Some(dtype) => {
                    fitness.held += slot.width;
                    fitness.narrowed.0 += usize::from(!slot.dtypes.iter().any(|&held| dtype.widens_to(held)));
                }
                None if slot.absent == Absent::Error => fitness.missing.0 += usize::from(slot.group.as_ref() == block),
                None => fitness.filled.0 += 1,
            }
        }
        if let (Some(dtype), Some(time)) = (time, frame.time) {
            let time = Column::new("time", vec![time]);
            let stored = time.cast(dtype).and_then(|stored| stored.cast(DType::F64));
            fitness.narrowed.0 += usize::from(stored.ok() != Some(time));
        }
        fitness
    }
}

/// The type of the column that would fill a slot.
pub(super) fn source_type(frame: &StoredFrame, table: &str, slot: &Slot) -> Option<DType> {
    let source = frame.table(table).or(frame.default_table().ok())?;
    let found = source.info().find(&slot.name)?;
    let is_padded = found.width == 2 && slot.width == 3;
    (found.width == slot.width || is_padded).then_some(found.dtype)
}
