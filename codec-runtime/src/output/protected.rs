//! The inputs of one run, which its output must not replace.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use crate::Result;
use crate::memory::locked;
use crate::source::{FileId, Inputs};

/// A writer can get each frame from a dataset of its own, and asking all of them about each file would take long.
const MOST_DATASETS: usize = 16;

/// The files of every dataset that has given a frame so far.
#[derive(Debug, Default)]
pub(crate) struct Protected {
    /// These look their files up only when an output's name is taken.
    latest: Mutex<Vec<Arc<dyn Inputs>>>,
    earlier: Mutex<HashSet<FileId>>,
}

impl Protected {
    pub(crate) fn of(inputs: Option<Arc<dyn Inputs>>) -> Self {
        Self { latest: Mutex::new(Vec::from_iter(inputs)), earlier: Mutex::default() }
    }

    pub(crate) fn add(&self, inputs: &Arc<dyn Inputs>) -> Result<()> {
        let mut latest = locked(&self.latest);
        if !latest.iter().any(|known| Arc::ptr_eq(known, inputs)) {
            latest.push(inputs.clone());
        }
        if latest.len() > MOST_DATASETS {
            let oldest = latest.remove(0);
            drop(latest);
            let files = oldest.all()?;
            locked(&self.earlier).extend(files);
        }
        Ok(())
    }

    pub(super) fn contains(&self, file: &FileId) -> Result<bool> {
        // No lock is held meanwhile: a dataset may use the pool, whose waiting threads can come here again.
        let latest = locked(&self.latest).clone();
        for inputs in latest {
            if inputs.contains(file)? {
                return Ok(true);
            }
        }
        Ok(locked(&self.earlier).contains(file))
    }
}
