//! Turns a frame into named chunks, and keeps the lists of a file that is being written.

use std::collections::{BTreeMap, HashSet};

use binrw::Endian;
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, DType, Error, GrowingList, ListGrowth, Reading, Result, Writing};

use super::WriteOptions;
use super::layout::{BOX, DIMENSIONS, Entry, Gsd, Header, Index, STEP, STEP_OF_TIME, Step, TIME, TYPES};

/// What a frame has in the file. Of one that has been read, only the names are kept here.
#[derive(Clone, Debug, Default, BinWrite)]
#[bw(map = |chunks: &Self| (chunks.blocks.clone(), chunks.lists.clone()))]
pub(super) struct Chunks {
    names: Vec<String>,
    blocks: Vec<Block>,
    /// They come last, so they never name a chunk that is not there.
    lists: [ListGrowth; 2],
}

impl Chunks {
    pub(super) fn of(index: &Index) -> Self {
        Self {
            names: index.names.keys().filter(|name| index.own(name).is_some()).cloned().collect(),
            ..Self::default()
        }
    }
}

impl Step {
    pub(super) fn report_rest(&self, reading: &mut Reading) -> Result<()> {
        let mut kept = HashSet::from([STEP, DIMENSIONS, BOX, TIME, STEP_OF_TIME].map(String::from));
        for group in &self.groups {
            kept.extend(group.chunks(group.name())?.into_iter().map(|(name, _)| name));
        }
        for name in self.chunks.names.iter().filter(|name| !kept.contains(*name)) {
            reading.omit(format_args!("the chunk `{name}`"));
        }
        if self.clock.time.is_none() && self.chunks.names.iter().any(|name| name == TIME) {
            reading.warn(format_args!("a step has changed since `{TIME}` was written, so the step is the time"));
        }
        Ok(())
    }
}

impl Gsd {
    pub(super) fn add_frame(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let Some(step) = self.steps.latest_mut() else { return Ok(()) };
        let frame = writing.frame_index() as u64;
        // The box has the precision of the positions.
        let real = writing.frame().tables[0].info().columns[0].dtype;
        let [number, time, step_of_time] = step.clock.chunks(writing)?;
        let dimensions = Column::new(DIMENSIONS, vec![if step.is_flat { 2_u8 } else { 3 }]);
        let settings = [number, dimensions, step.cell.chunk(real, step.is_flat)?, time, step_of_time];
        let named = |column: Column| Ok((column.name().to_owned(), Block::of_column(column)?));
        let mut chunks: Vec<(String, Block)> = settings.into_iter().map(named).collect::<Result<_>>()?;
        for group in &step.groups {
            chunks.extend(group.chunks(group.name())?);
        }
        let written: HashSet<&String> = chunks.iter().map(|(name, _)| name).collect();
        for name in self.ledger.numbers.keys().filter(|name| !written.contains(name)) {
            writing.report(ChangeKind::Filled, name, format_args!("`{name}` from frame 0, or with its default"))?;
        }
        let is_double = |block: &Block| block.layout().columns().any(|column| column.dtype == DType::F64);
        let has_doubles = chunks.iter().any(|(name, block)| is_double(block) && !name.starts_with("log/"));
        self.header.schema_version = self.header.schema_version.max(if has_doubles { 0x2_0000 } else { 0x1_0004 });
        self.header.schema = "hoomd".parse()?;
        step.chunks = self.ledger.add(&mut self.header, frame, chunks)?;
        Ok(())
    }
}

/// The lists of a file that is being written.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    numbers: BTreeMap<String, u16>,
    names: GrowingList,
    index: GrowingList,
    end: u64,
}

impl Ledger {
    fn add(&mut self, header: &mut Header, frame: u64, chunks: Vec<(String, Block)>) -> Result<Chunks> {
        self.end = self.end.max(Header::LAYOUT.size() as u64);
        let mut names = Vec::new();
        let mut entries = Vec::new();
        for (name, block) in &chunks {
            if !self.numbers.contains_key(name) {
                self.numbers.insert(name.clone(), self.numbers.len().try_into()?);
                names.extend(std::ffi::CString::new(&**name).map_err(Error::unsupported)?.as_bytes_with_nul());
            }
            let Some(column) = block.layout().columns().next() else { continue };
            let kind = 1 + TYPES.iter().take_while(|&&dtype| dtype != column.dtype).count() as u8;
            let rows = block.len() as u64;
            let width = column.width.try_into()?;
            entries.push(Entry { frame, rows, offset: self.end, width, name: self.numbers[name], kind });
            self.end += rows * column.row_bytes() as u64;
        }
        entries.sort_by_key(|entry| entry.name);
        let names = self.names.append::<Vec<u8>>(&names, Endian::Little, &mut self.end)?;
        let index = self.index.append(&entries, Endian::Little, &mut self.end)?;
        header.file_version = 0x2_0000;
        header.application = "partcodec".parse()?;
        header.names = [self.names.offset(), self.names.room() / 64];
        header.index = [self.index.offset(), self.index.room() / Entry::LAYOUT.size() as u64];
        let (chunk_names, blocks) = chunks.into_iter().unzip();
        Ok(Chunks { names: chunk_names, blocks, lists: [names, index] })
    }
}
