//! Run-length coding of rows: a row that repeats the one before is followed by an `i32`, the number of further copies.

use std::io::{self, BufReader, Read, Write};

use binrw::Endian;

use crate::source::{Decoded, Source, SourceReader};
use crate::{Error, ErrorKind, Result};

struct Runs {
    coded: BufReader<SourceReader>,
    endian: Endian,
    position: u64,
    row: Vec<u8>,
    previous: Vec<u8>,
    started: bool,
    /// Copies of `row` that are still to come, and the bytes of the first that have been read.
    pending: (u64, usize),
}

impl Runs {
    fn new(coded: &Source, offset: u64, stride: usize, endian: Endian) -> Self {
        let row = vec![0; stride];
        let previous = vec![0; stride];
        Self {
            coded: BufReader::new(coded.reader(offset)),
            endian,
            position: offset,
            row,
            previous,
            started: false,
            pending: (0, 0),
        }
    }

    /// Reads the next row, and returns how many copies it stands for.
    fn advance(&mut self) -> io::Result<u64> {
        std::mem::swap(&mut self.row, &mut self.previous);
        self.coded.read_exact(&mut self.row)?;
        self.position += self.row.len() as u64;
        if !std::mem::replace(&mut self.started, true) || self.row != self.previous {
            return Ok(1);
        }
        let mut count = [0; 4];
        self.coded.read_exact(&mut count)?;
        let count = if self.endian == Endian::Big { i32::from_be_bytes(count) } else { i32::from_le_bytes(count) };
        let count = u64::try_from(count).map_err(|_| Error::invalid(format_args!("a run has the length {count}")))?;
        self.position += 4;
        Ok(count)
    }
}

impl Read for Runs {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.pending.0 == 0 {
            self.pending = (self.advance()?, 0);
        }
        let (copies, done) = self.pending;
        let count = (&self.row[done..]).read(buffer)?;
        self.pending = if done + count == self.row.len() { (copies - 1, 0) } else { (copies, done + count) };
        Ok(count)
    }
}

/// Checks the runs of `count` rows at `offset`. Returns the plain rows, and where the runs end.
pub(crate) fn expand_runs(
    coded: &Source,
    offset: u64,
    stride: usize,
    count: u64,
    endian: Endian,
) -> Result<(Source, u64)> {
    let mut runs = Runs::new(coded, offset, stride, endian);
    let mut rows = 0;
    while rows < count && stride > 0 {
        let start = runs.position;
        rows += runs.advance().map_err(|error| match Error::from(error) {
            error if error.kind() == ErrorKind::Truncated => {
                Error::truncated(format_args!("the runs end after {rows} of {count} rows")).at_offset(start)
            }
            error => error.at_offset(start),
        })?;
        if rows > count {
            return Err(
                Error::invalid(format_args!("a run ends at row {rows}, but there are {count} rows")).at_offset(start)
            );
        }
    }
    let again = coded.clone();
    let decoded = Decoded::new(move || Ok(Box::new(Runs::new(&again, offset, stride, endian))));
    Ok((Source::from_decoded(coded.path(), count.saturating_mul(stride as u64), decoded), runs.position))
}

/// Codes the whole rows that are written to it. `flush` ends the last run.
pub(crate) struct RunWriter<'a> {
    writer: &'a mut dyn Write,
    endian: Endian,
    stride: usize,
    previous: Vec<u8>,
    repeats: i32,
}

impl<'a> RunWriter<'a> {
    pub(crate) fn new(writer: &'a mut dyn Write, stride: usize, endian: Endian) -> Self {
        Self { writer, endian, stride, previous: Vec::new(), repeats: 0 }
    }
}

impl Write for RunWriter<'_> {
    fn write(&mut self, rows: &[u8]) -> io::Result<usize> {
        for row in rows.chunks_exact(self.stride) {
            let repeats = row == self.previous;
            if !repeats || self.repeats == i32::MAX {
                self.flush()?;
            }
            if self.repeats == 0 {
                self.writer.write_all(row)?;
                row.clone_into(&mut self.previous);
            }
            self.repeats += i32::from(repeats);
        }
        Ok(rows.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match std::mem::take(&mut self.repeats) {
            0 => Ok(()),
            count if self.endian == Endian::Big => self.writer.write_all(&count.to_be_bytes()),
            count => self.writer.write_all(&count.to_le_bytes()),
        }
    }
}
