//! The files that the processes of one run write side by side. Each has its own particles of every frame.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Stack;
use crate::dataset::member::Member;
use crate::dataset::series::Opener;
use crate::format::FormatReader;
use crate::source::Context;
use crate::table::{StoredFrame, StoredTable, TableSource, keys_of};
use crate::{Buffers, Column, Error, Hint, Result, Setting};

/// So many files stay open, since a process may have only about a thousand. The others are searched anew each time.
const MOST_OPEN: usize = 256;

pub(in crate::dataset) struct Processes {
    opener: Opener,
    files: Vec<PathBuf>,
    /// The readers of the first files.
    members: Vec<Member>,
}

impl Processes {
    pub(in crate::dataset) fn open(opener: &Opener, files: &[PathBuf]) -> Result<Self> {
        let members = files.iter().take(MOST_OPEN).map(|file| opener.open(file, false)).collect::<Result<_>>()?;
        Ok(Self { opener: opener.clone(), files: files.to_vec(), members })
    }

    fn share(&mut self, place: usize, index: usize) -> Result<Option<StoredFrame>> {
        match self.members.get_mut(place) {
            Some(member) => member.frame(index),
            None => self.opener.open(&self.files[place], false)?.frame(index),
        }
    }

    /// A frame with the rows of all files, and the number of files that have any.
    pub(in crate::dataset) fn join(&mut self, index: usize) -> Result<Option<(StoredFrame, usize)>> {
        // A first frame is cheap to find again. If each step has files of its own, many steps may be in use at once.
        let most_open = if index == 0 { super::MOST_OPEN } else { MOST_OPEN };
        let opener = self.opener.clone();
        let mut stack = Stack::new(&opener, index, most_open);
        // The first file's time, or `None` if it has ended.
        let mut first_time = None;
        let mut filled = 0;
        for place in 0..self.files.len() {
            let share = self.share(place, index)?;
            let time = share.as_ref().map(|share| share.time);
            if place == 0 {
                first_time = time;
            }
            self.check_step(index, first_time, place, time)?;
            if let Some(share) = share {
                filled += usize::from(share.default_table().is_ok_and(|table| !table.is_empty()));
                stack.push(&self.files[place], share)?;
            }
        }
        if first_time.is_none() {
            return Ok(None);
        }
        Ok(Some((stack.finish()?, filled)))
    }

    fn check_step(
        &self,
        index: usize,
        first_time: Option<Option<f64>>,
        place: usize,
        time: Option<Option<f64>>,
    ) -> Result<()> {
        let (first, file) = (&self.files[0], &self.files[place]);
        let (short, long) = match (first_time, time) {
            _ if first_time == time => return Ok(()),
            (None, _) => (first, file),
            (_, None) => (file, first),
            _ => {
                let message = format!("frame {index} has another time than in {}, of the same run", first.display());
                return Err(Error::invalid(message).in_file(file).with_hint("open the files one by one"));
            }
        };
        let message = format!("it ends before frame {index}, which {} of the same run has", long.display());
        let hint = Hint::new("{} reads what is complete", [Setting::Salvage]);
        Err(Error::truncated(message).in_file(short).suggest(hint))
    }
}

impl FormatReader for Processes {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let Some((mut frame, _)) = self.join(index)? else { return Ok(None) };
        let place = frame.default_index().unwrap_or_default();
        let table = &frame.tables[place];
        let watched = WatchedIds {
            table: table.clone(),
            file: self.files[0].clone(),
            context: self.opener.context.clone(),
            is_checked: AtomicBool::new(false),
        };
        frame.tables[place] = table.derive(table.info().clone(), watched)?;
        Ok(Some(frame))
    }
}

/// Whether no two rows have the same id, or `None` if there are no ids.
pub(in crate::dataset) fn are_ids_distinct(table: &StoredTable) -> Result<Option<bool>> {
    let Some(ids) = table.ids()? else { return Ok(None) };
    let mut keys = keys_of(&ids.load()?.columns()[0])?;
    keys.sort_unstable();
    Ok(Some(keys.is_sorted_by(|a, b| a < b)))
}

/// Checks the ids when values are first loaded, so that counting and skipping frames parse no numbers.
struct WatchedIds {
    table: StoredTable,
    file: PathBuf,
    context: Arc<Context>,
    is_checked: AtomicBool,
}

impl TableSource for WatchedIds {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        // Ids that cannot be loaded are an error only for those who ask for them.
        if !self.is_checked.swap(true, Ordering::Relaxed) && matches!(are_ids_distinct(&self.table), Ok(Some(false))) {
            self.context.warn(&self.file, "it is joined with the files of other processes, but an id occurs twice");
        }
        Ok(self.table.load_part(rows, columns, buffers)?.into_columns())
    }

    fn loads_in_parts(&self) -> bool {
        self.table.loads_in_parts()
    }
}
