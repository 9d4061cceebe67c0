//! Legacy `.vtk`: the points and point data of a POLYDATA or an UNSTRUCTURED_GRID, in ascii or binary.
//!
//! ```no_run
//! use codec_runtime::{Conversion, CreateOptions};
//! use codec_schemas::vtk::legacy::{Encoding, WriteOptions};
//!
//! let options = CreateOptions::new().options(WriteOptions::default().encoding(Encoding::Ascii));
//! Conversion::new(&codec_schemas::open("impact.ssf")?).write("impact.vtk", &options)?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod array;
mod cursor;
mod metadata;
mod reader;
mod vocabulary;
mod writer;

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::{Result, choices, options, text};
use serde::{Deserialize, Serialize};

/// The format `vtk-legacy`, for a [`Registry`](codec_runtime::Registry).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vtk;

options! {
    /// How to write a legacy `.vtk`.
    pub struct WriteOptions {
        /// The default is binary.
        encoding: Encoding = Encoding::Binary,
        /// The default is 4.2, which more programs read than 5.1.
        version: Version = Version::V4_2,
        /// The default is polydata.
        dataset: DataSet = DataSet::PolyData,
        /// Whether each point gets a vertex cell, so that viewers draw it. The default is true.
        cells: bool = true,
        /// The column that viewers colour by. The default is that of a VTK source.
        scalars: Option<String> = None,
    }
}

choices! {
    /// How the values of an array are stored.
    pub enum Encoding {
        /// As big-endian bytes.
        Binary = "binary",
        /// As decimal text.
        Ascii = "ascii",
    }
}

choices! {
    /// The version that a file states.
    pub enum Version {
        /// Without component names.
        V2_0 = "2.0",
        /// Like 2.0.
        V3_0 = "3.0",
        /// As VTK 8 writes it.
        V4_2 = "4.2",
        /// As VTK 9 writes it, with offsets for the cells.
        V5_1 = "5.1",
    }
}

choices! {
    /// The kind of data set that holds the points.
    pub enum DataSet {
        /// POLYDATA.
        PolyData = "polydata",
        /// UNSTRUCTURED_GRID.
        UnstructuredGrid = "unstructured-grid",
    }
}

/// What a file's first lines say, in a frame's `encoding`. A rewrite keeps the title.
#[derive(Serialize, Deserialize)]
struct LegacyHeading {
    version: String,
    title: String,
}

impl Format for Vtk {
    type ReadOptions = ();
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description =
        Description::new("vtk-legacy", "legacy VTK POLYDATA or UNSTRUCTURED_GRID: its points and point data", &["vtk"])
            .quantities(super::quantities::QUANTITIES);

    fn detect(head: &[u8]) -> Detection {
        let start = text::Encoding::preview(head);
        let first_line = start.trim_start().lines().next().unwrap_or_default();
        if vocabulary::version_in(first_line).is_some() { Detection::Certain } else { Detection::No }
    }

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(reader::frame(input)?))
    }

    fn capabilities(_: &WriteOptions) -> Option<Capabilities> {
        Some(super::write::capabilities(&super::WriteOptions::default()))
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::LegacyWriter { output, options: options.clone() }))
    }
}
