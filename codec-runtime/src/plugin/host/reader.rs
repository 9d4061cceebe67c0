//! A plugin's open file and its frames, as the runtime's own lazy readers and tables.

use std::ops::Range;
use std::sync::Arc;

use super::boundary::{Functions, OpenedFile, OpenedFrame};
use crate::format::{Description, FormatReader};
use crate::source::Input;
use crate::table::{StoredFrame, StoredTable, TableSource};
use crate::{Buffers, Column, ColumnInfo, Error, Result};

pub(super) struct PluginReader {
    file: OpenedFile,
    known_len: Option<usize>,
}

impl PluginReader {
    pub(super) fn open(
        functions: Functions,
        description: Description,
        input: &Input,
        options: &[(&str, &str)],
    ) -> Result<Box<dyn FormatReader>> {
        let mut file = OpenedFile::open(functions, description.name, input, options)?;
        let known_len = if description.has_many_frames { file.frame_count() } else { Some(1) };
        Ok(Box::new(Self { file, known_len }))
    }
}

impl FormatReader for PluginReader {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        if self.known_len.is_some_and(|len| index >= len) {
            return Ok(None);
        }
        let Some((opened, described)) = self.file.open_frame(index)? else {
            if self.known_len.is_some() {
                return Err(self
                    .file
                    .blame(Error::invalid(format_args!("frame {index} was counted, but is not there"))));
            }
            self.known_len = self.file.frame_count();
            return Ok(None);
        };

        let opened = Arc::new(opened);
        let mut frame = StoredFrame::new(described.time, Vec::new());
        for (table, (info, loads_in_parts)) in described.tables.into_iter().enumerate() {
            let source = PluginTable { frame: opened.clone(), table, columns: info.columns.clone(), loads_in_parts };
            frame.tables.push(StoredTable::new(info, source).map_err(|error| self.file.blame(error))?);
        }
        frame.meta = described.meta;
        frame.encoding = described.encoding;
        frame.omitted = described.omitted;
        Ok(Some(frame))
    }

    fn known_len(&self) -> Option<usize> {
        self.known_len
    }
}

struct PluginTable {
    frame: Arc<OpenedFrame>,
    table: usize,
    columns: Vec<ColumnInfo>,
    loads_in_parts: bool,
}

impl TableSource for PluginTable {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let infos = || columns.iter().map(|&column| &self.columns[column]);
        let mut values = buffers.take_all(infos(), rows.len())?;
        let labels = self.frame.load(self.table, rows, columns, &mut values)?;

        let mut loaded = Vec::with_capacity(columns.len());
        for ((info, values), labels) in infos().zip(values).zip(labels) {
            let column = Column::from_values(&info.name, info.width, values)?;
            // The table checks the codes of a column that brings no labels against those of the skeleton.
            loaded.push(match labels {
                Some(labels) if info.labels().is_some() => column.with_labels(labels)?,
                Some(_) => return Err(Error::invalid("the plugin gave labels to plain numbers").in_field(&info.name)),
                None => column,
            });
        }
        Ok(loaded)
    }

    fn loads_in_parts(&self) -> bool {
        self.loads_in_parts
    }
}
