//! Keeps each particle in its row, for the formats whose readers take the row for the particle.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::report::{ChangeKind, Notes};
use crate::table::{RowOrder, StoredFrame, StoredTable, keys_of};
use crate::{Column, Result, Select};

/// So many ids are loaded once and kept. More are read in batches, and loaded whole only if they have to be sorted.
const MOST_KEPT_IDS: usize = 1 << 22;

/// The order of the rows in one output.
pub(super) struct ParticleOrder {
    format: &'static str,
    is_rewrite: bool,
    keeps_order: bool,
    /// The fingerprint of the first frame's ids, as they are written.
    first_ids: OnceLock<u64>,
    have_ids_changed: AtomicBool,
}

impl ParticleOrder {
    pub(super) fn new(format: &'static str, is_rewrite: bool, keeps_order: bool) -> Self {
        Self { format, is_rewrite, keeps_order, first_ids: OnceLock::new(), have_ids_changed: AtomicBool::new(false) }
    }

    /// The selected part of a frame, which still knows its ids if they are not among the selected columns.
    pub(super) fn select(select: &Select, frame: StoredFrame) -> Result<StoredFrame> {
        let Some(all_columns) = select.with_all_columns() else { return select.apply(frame) };
        let mut selected = select.apply(frame.clone())?;
        if let Ok(table) = all_columns.apply(frame)?.default_table() {
            selected.ids = table.ids()?;
        }
        Ok(selected)
    }

    /// The frame with its default table in the order of the ids, or `None` if it stays as it is.
    pub(super) fn arrange(&self, frame: &StoredFrame, notes: &Notes) -> Result<Option<StoredFrame>> {
        let Some(index) = frame.default_index() else { return Ok(None) };
        // A rewrite of whole frames has the order and the ids of its source, so there is nothing to find out.
        if self.is_rewrite && frame.ids.is_none() {
            return Ok(None);
        }
        let table = &frame.tables[index];
        let Some(mut ids) = table.ids()?.or(frame.ids.clone()) else { return Ok(None) };
        if ids.len() <= MOST_KEPT_IDS {
            ids = ids.holding(ids.load()?);
        }
        let notes = notes.for_table(table.name());
        let name = ids.info().columns[0].name.clone();

        let mut survey = IdSurvey::of(&ids)?;
        let mut written = survey.fingerprint.finish();
        let mut sorted = None;
        if survey.has_fall {
            let order = RowOrder::by(ids);
            survey = IdSurvey::of(&order.sorted_key()?)?;
            if self.sorts(frame) {
                written = survey.fingerprint.finish();
                let detail = format!("the rows by `{name}`, since {} knows a particle by its row", self.format);
                notes.add(ChangeKind::Sorted, [&name], detail);
                sorted.insert(frame.clone()).sort_table(index, order)?;
            }
        }
        if survey.has_repeat {
            let detail = format!("repeated values of `{name}`, so a row may not stay the same particle");
            notes.add(ChangeKind::IdsRepeated, [&name], detail);
        }
        if *self.first_ids.get_or_init(|| written) != written {
            self.have_ids_changed.store(true, Ordering::Relaxed);
        }
        Ok(sorted)
    }

    /// A rewrite keeps its file's order, and a user's own choice of an order goes first.
    fn sorts(&self, frame: &StoredFrame) -> bool {
        !self.keeps_order && !self.is_rewrite && !frame.is_sorted && frame.encoding.json(self.format).is_none()
    }

    /// Notes the loss if rows have changed their particles, and the frame as it is written does not say so.
    pub(super) fn check(&self, fitted: &StoredFrame, notes: &Notes) -> Result<()> {
        let keeps_ids = || fitted.tables.iter().any(|table| table.info().find("id").is_some());
        if self.have_ids_changed.load(Ordering::Relaxed) && !keeps_ids() {
            let detail = "which particle a row is: the ids of the rows change between frames, and are not written";
            notes.add(ChangeKind::IdentityDropped, ["id"], detail);
        }
        notes.check()
    }
}

/// What one pass over the ids shows.
#[derive(Default)]
struct IdSurvey {
    /// Whether an id is less than the one before it.
    has_fall: bool,
    /// Whether an id equals the one before it.
    has_repeat: bool,
    fingerprint: DefaultHasher,
    last: Option<u64>,
}

impl IdSurvey {
    fn of(ids: &StoredTable) -> Result<Self> {
        let mut survey = Self::default();
        let info = &ids.info().columns[0];
        // The keys of labels and floats cannot be compared with those of another batch.
        if info.labels().is_some() || info.dtype.is_float() {
            survey.add(&ids.load()?.columns()[0])?;
        } else {
            ids.for_each_batch(|_, batch| survey.add(&batch.columns()[0]))?;
        }
        Ok(survey)
    }

    fn add(&mut self, ids: &Column) -> Result<()> {
        let mut keys = keys_of(ids)?;
        for key in &mut keys {
            self.has_fall |= self.last > Some(*key);
            self.has_repeat |= self.last == Some(*key);
            self.last = Some(*key);
            // Without its highest bit, a key is the same whether the id's type has a sign or not.
            *key <<= 1;
        }
        self.fingerprint.write(bytemuck::cast_slice(&keys));
        for text in ids.texts().into_iter().flatten() {
            text.hash(&mut self.fingerprint);
        }
        Ok(())
    }
}
