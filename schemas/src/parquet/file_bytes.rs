//! A file as the parquet crate reads it.

use std::io::{self, BufReader, Read};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use codec_runtime::Error;
use codec_runtime::format::{Source, SourceReader};
use parquet::errors::Result as ParquetResult;
use parquet::file::reader::{ChunkReader, Length};

/// About the length of a page header.
pub(super) const HEADER_BUFFER_BYTES: usize = 128;

/// Keeps the first failed read, since the crate passes errors on as text. Clones share it.
#[derive(Clone)]
pub(super) struct FileBytes {
    source: Source,
    failure: Arc<OnceLock<Error>>,
}

impl FileBytes {
    pub(super) fn new(source: Source) -> Self {
        Self { source, failure: Arc::default() }
    }

    pub(super) fn failure(&self) -> Option<Error> {
        self.failure.get().cloned()
    }

    fn keep(&self, error: Error) -> io::Error {
        self.failure.get_or_init(|| error).clone().into()
    }
}

impl Length for FileBytes {
    fn len(&self) -> u64 {
        self.source.len()
    }
}

impl ChunkReader for FileBytes {
    type T = BufReader<HeaderReader>;

    fn get_read(&self, start: u64) -> ParquetResult<Self::T> {
        let reader = HeaderReader { reader: self.source.reader(start), file: self.clone() };
        Ok(BufReader::with_capacity(HEADER_BUFFER_BYTES, reader))
    }

    fn get_bytes(&self, start: u64, length: usize) -> ParquetResult<Bytes> {
        Ok(self.source.read_vec(start, length as u64).map_err(|error| self.keep(error))?.into())
    }
}

pub(super) struct HeaderReader {
    reader: SourceReader,
    file: FileBytes,
}

impl Read for HeaderReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| self.file.keep(error.into()))
    }
}
