//! A frame's step, the time that is logged beside it, and its box.

use std::convert::identity;
use std::io::{Read, Seek};

use binrw::{BinResult, Endian};
use codec_runtime::prelude::*;
use codec_runtime::view::{Centred, Stores};
use codec_runtime::{ChangeKind, Column, DType, Result, SimulationBox, Writing};
use serde::{Deserialize, Serialize};

use super::WriteOptions;
use super::index::value;
use super::layout::{BOX, Index, STEP, STEP_OF_TIME, TIME};

#[derive(Debug, Codec)]
#[codec(part)]
pub(super) struct Clock {
    /// `None` where the file's step only repeats the time, or counts the frames.
    #[codec(step)]
    step: Option<u64>,
    #[codec(time)]
    pub time: Option<f64>,
}

/// A program that changes the step copies the log as it is, so the time counts only while the step is what it was.
impl BinRead for Clock {
    type Args<'a> = (&'a Index,);

    fn read_options<R: Read + Seek>(reader: &mut R, endian: Endian, (index,): (&Index,)) -> BinResult<Self> {
        let step: u64 = value(index.own_or_first(STEP), Option::unwrap_or_default)(reader, endian, ())?;
        let only_step = Self { step: Some(step), time: None };
        let Some(time) = value(index.own(TIME), identity)(reader, endian, ())? else { return Ok(only_step) };
        let logged: Option<[u64; 2]> = value(index.own(STEP_OF_TIME), identity)(reader, endian, ())?;
        // In files without that chunk, the step was the time until one was no step, and the frame's number from there on.
        let is_unchanged = match logged {
            Some([written, _]) => written == step,
            None => {
                time == step as f64 || (step == frame_index() as u64 && first_counted(reader, index) <= frame_index())
            }
        };
        let is_own = logged.is_some_and(|[_, is_own]| is_own == 1);
        Ok(if is_unchanged { Self { step: is_own.then_some(step), time: Some(time) } } else { only_step })
    }
}

fn first_counted<R: Read + Seek>(reader: &mut R, index: &Index) -> usize {
    let is_counted = |frame: &usize| {
        let logged = value(index.of_frame(*frame, TIME), identity::<Option<f64>>)(reader, Endian::Little, ());
        matches!(logged, Ok(Some(time)) if time as u64 as f64 != time)
    };
    *index.first_counted.get_or_init(|| (0..index.frame_count).find(is_counted).unwrap_or(usize::MAX))
}

impl Clock {
    /// The gsd package fails on a logged value that the first frame lacks, so all frames have the time.
    pub(super) fn chunks(&self, writing: &Writing<WriteOptions>) -> Result<[Column; 3]> {
        if self.step.is_none() {
            writing.report(ChangeKind::Filled, "step", "the step with the number of the frame")?;
        }
        let step = self.step.unwrap_or(writing.frame_index() as u64);
        let is_own = self.step.is_some() && self.time.is_some();
        Ok([
            Column::new(STEP, vec![step]),
            Column::new(TIME, vec![self.time.unwrap_or(step as f64)]),
            Column::new(STEP_OF_TIME, vec![step, is_own.into()]),
        ])
    }
}

#[derive(Debug, Default, Structure, Serialize, Deserialize)]
pub(super) struct Cell {
    lengths_and_tilts: [f64; 6],
    is_flat: bool,
}

impl Cell {
    pub(super) fn of(stored: Option<[f64; 6]>, is_flat: bool) -> Self {
        Self { lengths_and_tilts: stored.unwrap_or([1.0, 1.0, 1.0, 0.0, 0.0, 0.0]), is_flat }
    }

    /// It becomes what the chunk holds, so that the report has any rounding.
    pub(super) fn chunk(&mut self, real: DType, is_flat: bool) -> Result<Column> {
        let chunk = Column::new(BOX, self.lengths_and_tilts.to_vec()).cast(real)?;
        *self = Self::of(Some(Block::of_column(chunk.clone())?.value()?), is_flat);
        Ok(chunk)
    }
}

impl Stores<SimulationBox> for Cell {
    fn get(&self) -> Option<SimulationBox> {
        Some(SimulationBox::centred(self.lengths_and_tilts, [true, true, !self.is_flat]))
    }

    fn set(&mut self, cell: SimulationBox) -> Result<()> {
        Stores::<_, Centred>::set(&mut self.lengths_and_tilts, cell)
    }
}
