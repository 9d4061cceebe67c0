//! The six formats, as the registry knows them.

use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::prelude::*;
use codec_runtime::{Layout, Result};

use super::header::{CompressedHeader, PlainHeader};
use super::quantities::QUANTITIES;
use super::vocabulary::{FILE_TYPES, FileType, meaning_of};
use super::write::{CollectionWriter, GridWriter, capabilities};
use super::{WriteOptions, read, xml};

/// `.vtp`: the points and point data of a PolyData file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vtp;

/// `.vtu`: the points and point data of an UnstructuredGrid file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vtu;

/// `.pvtp`: one frame whose pieces are `.vtp` files. It is only read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pvtp;

/// `.pvtu`: one frame whose pieces are `.vtu` files. It is only read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pvtu;

/// `.vtm`: one frame whose blocks are files, each a table. It is only read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vtm;

/// `.pvd`: a series that lists its files and their times. Its frames are written as `.vtp`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pvd;

fn detect(head: &[u8], file_type: FileType) -> Detection {
    let found = xml::root_type(head).and_then(|word| meaning_of(FILE_TYPES, &word));
    if found == Some(file_type) { Detection::Certain } else { Detection::No }
}

macro_rules! grid_format {
    ($format:ty, $file_type:expr, $name:literal, $summary:literal) => {
        impl Format for $format {
            type ReadOptions = ();
            type WriteOptions = WriteOptions;
            const DESCRIPTION: Description = Description::new($name, $summary, &[$name]).quantities(QUANTITIES);

            fn detect(head: &[u8]) -> Detection {
                detect(head, $file_type)
            }

            fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
                Ok(Box::new(read::frame(input)?))
            }

            fn capabilities(options: &WriteOptions) -> Option<Capabilities> {
                Some(capabilities(options))
            }

            fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
                Ok(Box::new(GridWriter::new(output, $file_type, options)?))
            }

            fn layouts() -> Vec<Layout> {
                vec![PlainHeader::<u64>::LAYOUT, CompressedHeader::<u64>::LAYOUT]
            }
        }
    };
}

macro_rules! parallel_format {
    ($format:ty, $file_type:expr, $name:literal, $summary:literal) => {
        impl Format for $format {
            type ReadOptions = ();
            type WriteOptions = ();
            const DESCRIPTION: Description = Description::new($name, $summary, &[$name]).index().quantities(QUANTITIES);

            fn detect(head: &[u8]) -> Detection {
                detect(head, $file_type)
            }

            fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
                Ok(Box::new(read::frame(input)?))
            }
        }
    };
}

grid_format!(Vtp, FileType::PolyData, "vtp", "VTK XML PolyData, for ParaView and HOOPS Envision");
grid_format!(Vtu, FileType::UnstructuredGrid, "vtu", "VTK XML UnstructuredGrid: its points and point data");
parallel_format!(Pvtp, FileType::ParallelPolyData, "pvtp", "VTK XML PolyData in several files");
parallel_format!(Pvtu, FileType::ParallelUnstructuredGrid, "pvtu", "VTK XML UnstructuredGrid in several files");

impl Format for Vtm {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description =
        Description::new("vtm", "VTK XML blocks, each in a file", &["vtm"]).index().quantities(QUANTITIES);

    fn detect(head: &[u8]) -> Detection {
        detect(head, FileType::MultiBlock)
    }

    fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(read::BlockIndex::open(input)?.frame()?))
    }
}

impl Format for Pvd {
    type ReadOptions = ();
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description = Description::new("pvd", "ParaView time series of VTK XML files", &["pvd"])
        .many_frames()
        .index()
        .quantities(QUANTITIES);

    fn detect(head: &[u8]) -> Detection {
        detect(head, FileType::Collection)
    }

    fn open(input: &Input, _: &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(read::Collection::open(input)?))
    }

    fn capabilities(options: &WriteOptions) -> Option<Capabilities> {
        Some(capabilities(options))
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(CollectionWriter::new(output, options)?))
    }
}
