//! A header and chunks of `f64` rows, for each frame.

use codec_runtime::prelude::*;
use codec_runtime::view::row_of;
use serde::{Deserialize, Serialize};

use super::BinaryReadOptions;
use super::header::{holds, names_or_numbers};
use crate::lammps::RunState;
use crate::lammps::bounds::Bounds;
use crate::lammps::names::Names;
use crate::lammps::quantities::OF_BINARY;

/// LAMMPS and LIGGGHTS binary dumps.
#[binrw]
#[br(import(options: BinaryReadOptions))]
#[derive(Clone, Debug, Codec)]
#[codec(name = "lammps-binary", extensions = ["lammpsbin"], quantities = OF_BINARY, read_options = BinaryReadOptions)]
#[codec(repeated, signature = Start, order_from = Start, after_read = Self::warn_of_numbers)]
#[codec(time = header.details.time, step = header.start.step, box = header.start.bounds)]
#[codec(meta(lammps = header as RunState))]
pub struct BinaryDump {
    #[br(args(&options))]
    #[codec(encoding = "lammps-binary")]
    pub(super) header: Header,
    #[br(temp)]
    #[bw(try_calc = chunks.len().try_into())]
    chunk_count: u32,
    #[br(parse_with = counted(chunk_count), args(&header.names))]
    #[codec(table = "particles", rows = header.start.count, described_by = header, columns = holds)]
    #[codec(recode = header.names.recoding(&header.start.bounds))]
    chunks: Vec<Chunk>,
}

#[binrw]
#[br(import(options: &BinaryReadOptions))]
#[derive(Clone, Debug, Default, Structure, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Header {
    #[serde(rename = "header")]
    pub start: Start,
    // Revision 2 adds the rest.
    #[brw(if(start.has_details()))]
    #[serde(skip)]
    pub details: Details,
    #[br(parse_with = names_or_numbers, args(&start, options))]
    #[bw(if(start.has_details()), map = |names| Words { text: names.0.join(" ") })]
    pub names: Names,
}

/// The older layout has no magic number, so these checks are all that tells its byte order, and that it is a dump.
#[binrw]
#[derive(Clone, Debug, Default, Structure, Serialize, Deserialize)]
pub(super) struct Start {
    #[serde(skip)]
    step_or_style: Peek<i64>,
    #[br(if(*step_or_style < 0))]
    pub style: Option<Style>,
    #[br(assert(step >= 0, "the step {} is negative", step))]
    #[serde(skip)]
    pub step: i64,
    #[serde(skip)]
    pub count: u64,
    #[br(assert(style.is_some() || bounds.has_width(), "the box has no width"))]
    pub bounds: Bounds,
    #[br(assert((1..1 << 16).contains(&columns), "expected 1 to 65535 columns, found {}", columns))]
    #[serde(skip)]
    pub columns: u32,
}

/// A magic text comes after its negated length, where the older layout has the step.
#[derive(Clone, Copy, Debug, BinRead, BinWrite, Structure, Serialize, Deserialize)]
pub(super) enum Style {
    #[brw(magic = -8_i64)]
    Atom(#[brw(magic = b"DUMPATOM")] Revision),
    #[brw(magic = -10_i64)]
    Custom(#[brw(magic = b"DUMPCUSTOM")] Revision),
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, Structure, Serialize, Deserialize)]
#[brw(magic = 1_u32)]
pub(super) struct Revision(pub u32);

#[binrw]
#[derive(Clone, Debug, Default, Structure)]
pub(super) struct Details {
    /// Empty after the first frame.
    pub units: Words,
    #[br(temp)]
    #[bw(calc = time.is_some().into())]
    has_time: u8,
    #[br(if(has_time != 0))]
    pub time: Option<f64>,
}

#[binrw]
#[derive(Clone, Debug, Default, Structure)]
pub(super) struct Words {
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u32,
    #[br(parse_with = counted(length), try_map = String::from_utf8)]
    #[bw(map = String::as_bytes)]
    pub text: String,
}

/// The rows of one process.
#[binrw]
#[br(import(names: &Names))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Chunk {
    #[br(temp, assert(values >= 0 && (values as usize).is_multiple_of(names.0.len()), "{} values are no whole rows", values))]
    #[bw(try_calc = (rows.len() * rows.layout().columns().count()).try_into())]
    values: i32,
    #[br(args { count: values as usize / names.0.len(), layout: row_of(names) })]
    #[codec(table)]
    rows: Block,
}
