//! Attractors: point masses beside the particles. They become the table `attractors`.

use codec_runtime::format::{BlockTable, Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{Element, Result};

use super::Settings;
use super::settings::Integer;

const TABLE: &str = "attractors";

/// The numbers of an attractor. `F` is the file's float type.
#[derive(Clone, Copy, Debug, BinRead, BinWrite, Columnar)]
#[brw(little)]
pub struct AttractorState<F: Element> {
    /// x, y, z.
    pub position: [F; 3],
    /// The fourth component of that vector.
    #[codec(default)]
    pub position_h: F,
    /// x, y, z.
    #[codec(default)]
    pub velocity: [F; 3],
    /// The fourth component of that vector.
    #[codec(default)]
    pub velocity_h: F,
    /// The radius.
    pub radius: F,
    /// The mass.
    pub mass: F,
}

/// An attractor as it is stored. `I` and `F` are the file's integer and float types.
#[derive(Clone, Debug, BinRead, BinWrite)]
#[brw(little)]
#[non_exhaustive]
pub struct Attractor<I: Integer, F: Element> {
    /// One row of [`AttractorState`].
    #[br(args { count: 1, layout: AttractorState::<F>::LAYOUT.into() })]
    pub state: Block,
    /// Its settings.
    pub settings: Settings<I, F>,
}

pub(super) fn spec<F: Element>() -> TableSpec {
    TableSpec::new(TABLE).slots(Slot::all_of(AttractorState::<F>::LAYOUT))
}

pub(super) fn count(frame: &StoredFrame) -> usize {
    frame.table(TABLE).map_or(0, StoredTable::len)
}

/// Whether these are the settings of the frame's attractors, or it has none.
pub(super) fn fit<T>(frame: &StoredFrame, settings: &[T]) -> bool {
    count(frame) == 0 || settings.is_empty() || settings.len() == count(frame)
}

/// Adds their table to the frame, and returns their settings.
pub(super) fn into_frame<I: Integer, F: Element>(
    attractors: Vec<Attractor<I, F>>,
    frame: &mut StoredFrame,
) -> Result<Vec<Settings<I, F>>> {
    if !attractors.is_empty() {
        frame.tables.push(BlockTable::of(TABLE, attractors.iter().map(|attractor| &attractor.state))?);
    }
    Ok(attractors.into_iter().map(|attractor| attractor.settings).collect())
}

pub(super) fn from_frame<I: Integer, F: Element>(
    frame: &StoredFrame,
    settings: &[Settings<I, F>],
) -> Result<Vec<Attractor<I, F>>> {
    let Some(table) = frame.table(TABLE) else { return Ok(Vec::new()) };
    let table = StoredTable::from(table.load()?);
    let attractor = |row| {
        let state = Block::new(AttractorState::<F>::LAYOUT.into(), &table, row..row + 1)?;
        Ok(Attractor { state, settings: settings.get(row).cloned().unwrap_or_default() })
    };
    (0..table.len()).map(attractor).collect()
}
