//! How far a conversion has come.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::table::{StoredFrame, StoredTable, TableSource};
use crate::{Buffers, Cancellation, Column, Result};

/// The parts that a frame is counted in, so that one large frame shows progress too.
const PARTS: u64 = 1 << 16;

/// How far a [`Conversion`](crate::Conversion) has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The frames that are done, with the fractions of those under way.
    pub done: f64,
    /// The frames to convert, if that is known.
    pub total: Option<usize>,
}

pub(super) type Callback = Arc<dyn Fn(Progress) + Send + Sync>;

/// Watches the loads of a conversion: it counts them, and refuses them once the conversion is cancelled.
#[derive(Clone)]
pub(super) struct Meter {
    callback: Option<Callback>,
    cancellation: Option<Cancellation>,
    total: Option<usize>,
    done: Arc<AtomicU64>,
}

impl Meter {
    pub(super) fn new(callback: Option<Callback>, cancellation: Option<Cancellation>, total: Option<usize>) -> Self {
        Self { callback, cancellation, total, done: Arc::default() }
    }

    /// Runs `write` on the frame, and counts the frame's bytes as they are loaded.
    pub(super) fn measure(&self, mut frame: StoredFrame, write: impl FnOnce(&StoredFrame) -> Result<()>) -> Result<()> {
        let size = frame.size().max(1);
        let counted = Arc::new(AtomicU64::new(0));
        let is_watched = self.callback.is_some() || self.cancellation.is_some();
        for table in frame.tables.iter_mut().filter(|table| is_watched && !table.is_in_memory()) {
            let metered = Metered { table: table.clone(), meter: self.clone(), size, counted: counted.clone() };
            *table = table.derive(table.info().clone(), metered)?;
        }
        write(&frame)?;
        self.advance(PARTS - counted.load(Ordering::Relaxed).min(PARTS));
        Ok(())
    }

    pub(super) fn skip_frame(&self) {
        self.advance(PARTS);
    }

    fn advance(&self, parts: u64) {
        let done = self.done.fetch_add(parts, Ordering::Relaxed) + parts;
        if let Some(callback) = &self.callback {
            callback(Progress { done: done as f64 / PARTS as f64, total: self.total });
        }
    }
}

struct Metered {
    table: StoredTable,
    meter: Meter,
    size: u64,
    counted: Arc<AtomicU64>,
}

impl TableSource for Metered {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        if let Some(cancellation) = &self.meter.cancellation {
            cancellation.check()?;
        }
        let columns = self.table.load_part(rows, columns, buffers)?.into_columns();
        let bytes: usize = columns.iter().map(|column| column.values().as_bytes().len()).sum();
        let parts = (bytes as f64 / self.size as f64 * PARTS as f64) as u64;
        // A writer may load a table more than once.
        let before = self.counted.fetch_add(parts, Ordering::Relaxed);
        self.meter.advance((before + parts).min(PARTS) - before.min(PARTS));
        Ok(columns)
    }

    fn loads_in_parts(&self) -> bool {
        self.table.loads_in_parts()
    }
}
