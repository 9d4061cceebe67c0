//! One type for each column in a folder that is queried as one table.
//!
//! A text column of zeros is read as integers, and in the next frame as floats. Query engines take the types of the
//! first file, and round the rest. So the types are settled before any file is written, from the skeletons of some
//! frames. A frame that does not fit them is never written: the conversion starts again, or a part of it fails.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::output::Policy;
use crate::report::Notes;
use crate::table::{Binding, CommonColumns, Origin, StoredFrame, StoredTable, are_alike, derive};
use crate::{ChangeKind, Dataset, Error, Hint, Result, Select, Setting, Values};

/// A part of a conversion looks at frames with about this many bytes of values, within the bounds that follow.
const SAMPLED_BYTES: u64 = 64 << 20;
const FEWEST_SAMPLES: u64 = 5;
const MOST_SAMPLES: u64 = 256;

/// The frames whose types count: `first`, and then every `step`th.
pub(super) struct TypeSurvey<'a> {
    pub dataset: &'a Dataset,
    pub select: &'a Select,
    pub policy: &'a Policy,
    pub first: usize,
    pub step: usize,
}

impl TypeSurvey<'_> {
    /// Looks at every frame. A faulty one ends the survey, as it will end the conversion.
    pub(super) fn all(&self) -> Result<SeriesTypes> {
        let mut types = SeriesTypes::default();
        for index in (self.first..usize::MAX).step_by(self.step) {
            if self.look_at(index, &mut types)?.is_none() {
                break;
            }
        }
        Ok(types)
    }

    /// Looks at the frames up to the first that has rows, and at the last if it is known. That is nearly always enough.
    pub(super) fn ends(&self) -> Result<SeriesTypes> {
        let mut types = SeriesTypes::default();
        let mut indices = (self.first..).step_by(self.step).take(MOST_SAMPLES as usize);
        while let Some(index) = indices.next()
            && self.look_at(index, &mut types)? == Some(0)
        {}
        if let Some(last) = self.dataset.known_frame_count().and_then(|count| count.checked_sub(1)) {
            self.look_at(last, &mut types)?;
        }
        Ok(types)
    }

    /// Looks at frames that are spread over a series of `count`, or at all of a small one.
    ///
    /// Which they are depends on the series alone, so that processes that convert parts of it agree.
    pub(super) fn spread(&self, count: usize) -> Result<SeriesTypes> {
        let mut types = SeriesTypes::default();
        let Some(last_place) = count.checked_sub(self.first + 1).map(|span| span / self.step) else { return Ok(types) };
        let index_of = |place: usize| self.first + place * self.step;
        let first_bytes = self.look_at(self.first, &mut types)?;
        let last_bytes = self.look_at(index_of(last_place), &mut types)?;
        let frame_bytes = first_bytes.max(last_bytes).unwrap_or(0).max(1);
        let samples = (SAMPLED_BYTES / frame_bytes).clamp(FEWEST_SAMPLES, MOST_SAMPLES) as usize;
        let stride = last_place.div_ceil(samples - 1).max(1);
        for place in (stride..last_place).step_by(stride) {
            self.look_at(index_of(place), &mut types)?;
        }
        Ok(types)
    }

    /// Adds the types of a frame, and returns its size. A faulty frame is reported by whoever converts it.
    fn look_at(&self, index: usize, types: &mut SeriesTypes) -> Result<Option<u64>> {
        self.policy.check_cancellation()?;
        let Ok(Some(frame)) = self.dataset.try_frame(index) else { return Ok(None) };
        // A frame without rows may lack a selected column, and that is no reason to stop looking.
        let Ok(frame) = self.select.apply(frame) else { return Ok(Some(0)) };
        let Ok(table) = frame.default_table() else { return Ok(Some(0)) };
        types.columns.add(table.info());
        Ok(Some((table.info().row_bytes() as u64).saturating_mul(table.len() as u64)))
    }
}

/// Notes a column that only some files of the folder have.
pub(super) fn note_unshared(column: &str, notes: &Notes) {
    let predicate = "into only some files of the folder; query engines miss a column that the first file lacks";
    notes.add_for_column(ChangeKind::Mixed, column, predicate);
}

/// The default knows no column, and changes nothing.
#[derive(Default)]
pub(super) struct SeriesTypes {
    columns: CommonColumns,
    has_misfit: AtomicBool,
}

impl SeriesTypes {
    /// Whether a frame has been refused because it needs a wider type than the survey found.
    pub(super) fn has_misfit(&self) -> bool {
        self.has_misfit.load(Ordering::Relaxed)
    }

    /// Gives the default table of frame `number` the types of the series.
    pub(super) fn apply(&self, mut frame: StoredFrame, number: usize, notes: &Notes) -> Result<StoredFrame> {
        let Some(index) = frame.default_index() else { return Ok(frame) };
        let table = &frame.tables[index];
        let notes = notes.for_frame(number).for_table(table.name());
        let bindings =
            if table.is_empty() { self.for_empty(table, &notes) } else { self.for_rows(table, number, &notes)? };
        frame.tables[index] = derive(table, 0..table.len(), bindings, Some(&notes))?;
        Ok(frame)
    }

    fn for_rows(&self, table: &StoredTable, number: usize, notes: &Notes) -> Result<Vec<Binding>> {
        let columns = &table.info().columns;
        let mut bindings = Vec::new();
        for (place, own) in columns.iter().enumerate() {
            let mut binding = Binding::whole(columns, place);
            // A part of a conversion may not write the frames that lack it.
            if !self.columns.is_in_all(&own.name) {
                note_unshared(&own.name, notes);
            }
            // No type makes up for another width. The folder's writer reports that.
            let common = self.columns.get(&own.name).filter(|it| it.has_values() && are_alike(&it.info, own));
            if let Some(common) = common.filter(|common| common.info.dtype != own.dtype) {
                let dtype = common.info.dtype;
                if !common.holds(own) {
                    self.has_misfit.store(true, Ordering::Relaxed);
                    let message =
                        format!("frame {number} has it as {}, and the files of the series as {dtype}", own.dtype);
                    let hint = "convert all frames at once, or for text start anew with {}";
                    let error = Error::invalid(message).in_field(&own.name).in_file(table.path());
                    return Err(error.suggest(Hint::new(hint, [Setting::option("floats", &own.name)])));
                }
                notes.add_retyping(ChangeKind::Retyped, own, dtype);
                binding.info.dtype = dtype;
            }
            bindings.push(binding);
        }
        Ok(bindings)
    }

    /// A frame without rows gets all columns of the series, since engines also take their list from the first file.
    fn for_empty(&self, table: &StoredTable, notes: &Notes) -> Vec<Binding> {
        let columns = &table.info().columns;
        let mut bindings: Vec<Binding> = (0..columns.len()).map(|place| Binding::whole(columns, place)).collect();
        let places: HashMap<&str, usize> = table.info().names().zip(0..).collect();
        for common in self.columns.iter().filter(|common| common.has_values()) {
            let binding = Binding { info: common.info.clone(), origin: Origin::Constant(Values::U8(vec![0])) };
            match places.get(common.info.name.as_str()) {
                Some(&place) if columns[place] == common.info && are_alike(&columns[place], &common.info) => {}
                Some(&place) => bindings[place] = binding,
                None => {
                    notes.add_for_column(ChangeKind::Filled, &common.info.name, "in frames without rows");
                    bindings.push(binding);
                }
            }
        }
        bindings
    }
}
