//! Parquet: a frame's default table, with the rest of the frame in its metadata. A series is a folder.
//!
//! ```no_run
//! use codec_runtime::{Conversion, CreateOptions};
//! use codec_schemas::parquet::WriteOptions;
//!
//! let options = CreateOptions::new().options(WriteOptions::default().level(Some(9)));
//! Conversion::new(&codec_schemas::open("run/*.ssf")?).write("run.parquet", &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod expansion;
mod extremes;
mod footer;
mod levels;
mod page_reader;
mod pages;
mod plain;
mod plain_writer;
mod reader;
mod schema;
mod thrift;
mod type_order;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::{Error, Result, choices, options};
use parquet::errors::ParquetError;

use crate::arrow::common;

/// The format `parquet`, for a [`Registry`](codec_runtime::Registry).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parquet;

options! {
    /// How to write Parquet.
    pub struct WriteOptions {
        /// The default is zstd.
        compression: Compression = Compression::Zstd,
        /// The level of zstd, from 1 to 22. The default is 1.
        level: Option<i32> = None,
        /// The rows of a row group, which is held in memory. The default is 32 MiB of values, or at most 1,048,576.
        row_group_rows: Option<usize> = None,
    }
}

choices! {
    /// How the pages of a file are compressed.
    pub enum Compression {
        /// Not at all.
        None = "none",
        /// With Snappy.
        Snappy = "snappy",
        /// With Zstandard.
        Zstd = "zstd",
    }
}

impl Format for Parquet {
    type ReadOptions = ();
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description = Description::new("parquet", "Apache Parquet", &["parquet", "pq"]).series_folder();

    fn detect(head: &[u8]) -> Detection {
        if head.starts_with(footer::MAGIC) { Detection::Certain } else { Detection::No }
    }

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        let file = reader::ParquetFile::open(input)?;
        Ok(Box::new(common::read_frame(Box::new(file), input)?))
    }

    fn capabilities(_: &WriteOptions) -> Option<Capabilities> {
        Some(common::capabilities())
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::ParquetWriter::new(output, options)?))
    }
}

fn from_parquet(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => common::from_cause(cause),
        ParquetError::NYI(what) => Error::unsupported(what),
        ParquetError::General(cause) | ParquetError::EOF(cause) => Error::invalid(cause),
        other => Error::invalid(other),
    }
}
