//! The file and the frames that a plugin has open for its host.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::boundary::HostFile;
use crate::format::{Format, FormatReader};
use crate::memory::locked;
use crate::model::Codebook;
use crate::options::Options;
use crate::source::{Context, Input};
use crate::table::{StoredFrame, StoredTable};
use crate::{Buffers, Error, Limits, Result};

/// Rows are decoded in batches that stay in the cache until they have been copied to the host's buffers.
const BATCH_BYTES: usize = 4 << 20;

/// What a file shares with its frames.
pub(super) struct Served {
    pub file: Arc<HostFile>,
    context: Arc<Context>,
    input: Input,
    /// The memory of the last batch, so that its pages are faulted in once for the whole file.
    buffers: Mutex<Buffers>,
}

impl Served {
    pub(super) fn new(file: HostFile, limits: Limits, salvage: bool) -> Arc<Self> {
        let file = Arc::new(file);
        let context = Context::new(limits, salvage);
        let input = Input::from_source(file.clone().into_source(), &context);
        Arc::new(Self { file, context, input, buffers: Mutex::default() })
    }

    /// Does some work, and then passes its warnings to the host, also if it has failed.
    pub(super) fn with_warnings<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let result = self.context.run(work);
        for warning in self.context.take_warnings() {
            let is_of_sibling = warning.path != self.input.path();
            self.file.warn(&if is_of_sibling { warning.to_string() } else { warning.message });
        }
        result
    }
}

pub(super) struct ServedFile {
    pub served: Arc<Served>,
    /// It is taken out during each call, so that a panic leaves `None`.
    reader: Option<Box<dyn FormatReader>>,
}

impl ServedFile {
    pub(super) fn open<F: Format>(served: Arc<Served>, settings: &[(String, String)]) -> Result<Self> {
        let mut options = F::ReadOptions::default();
        for (key, value) in settings {
            options.set(key, value)?;
        }
        let reader = served.with_warnings(|| F::open(&served.input, &options))?;
        Ok(Self { served, reader: Some(reader) })
    }

    pub(super) fn known_len(&self) -> Option<usize> {
        self.reader.as_ref()?.known_len()
    }

    pub(super) fn frame(&mut self, index: usize) -> Result<Option<ServedFrame>> {
        let mut reader = self.reader.take().ok_or_else(|| Error::invalid("the plugin has panicked in this file"))?;
        let frame = self.served.with_warnings(|| reader.frame(index));
        self.reader = Some(reader);

        let Some(mut frame) = frame? else { return Ok(None) };
        let input = &self.served.input;
        for table in &mut frame.tables {
            table.adopt(input.path(), input.limits())?;
        }
        Ok(Some(ServedFrame { served: self.served.clone(), frame }))
    }
}

pub(super) struct ServedFrame {
    pub served: Arc<Served>,
    pub frame: StoredFrame,
}

/// One of the host's buffers.
pub(super) struct Room<'a> {
    pub column: usize,
    pub bytes: &'a mut [u8],
    /// The labels of the codes in it. Batches may have different lists, which are joined here.
    pub codebook: Option<Codebook>,
}

impl ServedFrame {
    pub(super) fn load(&self, table: usize, rows: Range<usize>, rooms: &mut [Room]) -> Result<()> {
        let mut buffers = std::mem::take(&mut *locked(&self.served.buffers));
        let result = self.served.with_warnings(|| fill(&self.frame.tables[table], rows, rooms, &mut buffers));
        *locked(&self.served.buffers) = buffers;
        result
    }
}

fn fill(table: &StoredTable, rows: Range<usize>, rooms: &mut [Room], buffers: &mut Buffers) -> Result<()> {
    let columns: Vec<usize> = rooms.iter().map(|room| room.column).collect();
    let row_bytes: usize = columns.iter().map(|&column| table.info().columns[column].row_bytes()).sum();
    let step = if table.loads_in_parts() { BATCH_BYTES / row_bytes.max(1) } else { rows.len() }.max(1);

    for first in rows.clone().step_by(step) {
        let batch = table.load_part(first..rows.end.min(first + step), &columns, buffers)?;
        for (room, column) in rooms.iter_mut().zip(batch.into_columns()) {
            let start = (first - rows.start) * column.info().row_bytes();
            let target = &mut room.bytes[start..][..column.values().as_bytes().len()];
            if column.labels().is_some() {
                let codebook = room.codebook.get_or_insert_with(|| Codebook::new(table.limits()));
                target.copy_from_slice(bytemuck::cast_slice(&codebook.codes_of(&column)?));
            } else {
                target.copy_from_slice(column.values().as_bytes());
            }
            // A whole table is too much to keep for the next call.
            if table.loads_in_parts() {
                column.recycle(buffers);
            }
        }
    }
    Ok(())
}
