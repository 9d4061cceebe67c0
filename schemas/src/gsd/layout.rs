//! The container of a GSD file, and what the schema `hoomd` keeps in its chunks.

use std::collections::BTreeMap;
use std::io::SeekFrom;
use std::sync::{Arc, OnceLock};

use binrw::helpers::args_iter;
use codec_runtime::DType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use codec_runtime::prelude::*;

use super::WriteOptions;
use super::configuration::{Cell, Clock};
use super::groups::{columns, holds, type_names};
use super::index::{in_use, names_in, value};
use super::ledger::{Chunks, Ledger};
use super::quantities::QUANTITIES;

/// HOOMD-blue trajectories.
#[binrw]
#[brw(little)]
#[derive(Debug, Codec)]
#[codec(name = "gsd", extensions = ["gsd"], magic_of = Header, rows_are_particles, quantities = QUANTITIES)]
#[codec(write_options = WriteOptions, prepare = Self::add_frame)]
pub struct Gsd {
    #[br(assert(header.schema.to_string() == "hoomd", "expected the schema `hoomd`, found `{}`", header.schema))]
    #[br(assert(header.file_version.max(header.schema_version) < 0x3_0000, "only versions 1 and 2 are known"))]
    #[codec(skip)]
    pub(super) header: Header,
    // The index grows with each frame, so the ledger writes it, behind that frame's chunks.
    #[br(temp, restore_position, args(&header))]
    #[bw(ignore)]
    index: Index,
    #[brw(ignore)]
    #[codec(skip)]
    pub(super) ledger: Ledger,
    #[br(args { count: index.frame_count, inner: (Arc::new(index),), indexed: true })]
    #[codec(frames, columns = holds)]
    pub(super) steps: Frames<Step>,
}

#[derive(Debug, Default, BinRead, BinWrite, FixedLayout)]
#[brw(little, magic = 0x65DF_65DF_65DF_65DF_u64)]
pub(super) struct Header {
    /// The offset and the room of each list: in entries, and in units of 64 bytes.
    pub index: [u64; 2],
    pub names: [u64; 2],
    /// The major version is in the upper half.
    pub schema_version: u32,
    pub file_version: u32,
    pub application: Text<64>,
    #[brw(pad_after = 80)]
    pub schema: Text<64>,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, Columnar)]
#[brw(little)]
pub(super) struct Entry {
    pub frame: u64,
    pub rows: u64,
    pub offset: u64,
    pub width: u32,
    pub name: u16,
    #[brw(pad_after = 1)]
    pub kind: u8,
}

#[binrw::binread]
#[derive(Debug, Structure)]
#[br(import(header: &Header))]
pub(super) struct Index {
    #[br(temp, seek_before = SeekFrom::Start(header.names[0]), parse_with = counted(header.names[1]))]
    name_list: Vec<[u8; 64]>,
    #[br(calc = names_in(&name_list, header))]
    pub names: BTreeMap<String, u16>,
    #[br(seek_before = SeekFrom::Start(header.index[0]), count = header.index[1])]
    #[br(try_map = |all: Rows<Entry>| in_use(&all, names.len()))]
    pub entries: BTreeMap<(u64, u16), Entry>,
    #[br(calc = entries.values().last().map_or(0, |last| last.frame as usize + 1))]
    pub frame_count: usize,
    /// The first frame whose logged time is no step, once that has been looked for.
    #[br(default)]
    pub first_counted: OnceLock<usize>,
}

/// By their codes, from 1.
pub(super) const TYPES: [DType; 11] = [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64, U8];
pub(super) const TEXT: u8 = 11;

pub(super) const STEP: &str = "configuration/step";
pub(super) const DIMENSIONS: &str = "configuration/dimensions";
pub(super) const BOX: &str = "configuration/box";
/// The schema has no place for a time that is no step.
pub(super) const TIME: &str = "log/partcodec/time";
/// The step that the time was written with, and 1 if the frame had that step beside its time.
pub(super) const STEP_OF_TIME: &str = "log/partcodec/step";

/// The chunks of one frame, which lie where the index says.
#[derive(Debug, BinRead, BinWrite, Codec)]
#[br(import(index: Arc<Index>))]
#[bw(map = |step: &Self| step.chunks.clone())]
#[codec(part, after_read = Self::report_rest)]
pub(super) struct Step {
    #[br(args(&index))]
    #[codec(part)]
    pub clock: Clock,
    #[br(parse_with = value(index.own_or_first(DIMENSIONS), |count| count == Some(2_u8)))]
    #[codec(encoding)]
    pub is_flat: bool,
    #[br(parse_with = value(index.own_or_first(BOX), |numbers| Cell::of(numbers, is_flat)))]
    #[codec(box)]
    pub cell: Cell,
    #[br(parse_with = args_iter(GROUPS.map(|(name, kinds)| (name.into(), (&*index, name, kinds)))))]
    #[codec(part, each_table)]
    pub groups: Vec<Named<Group>>,
    #[br(calc = Chunks::of(&index))]
    #[codec(skip)]
    pub chunks: Chunks,
}

/// The chunks `particles/...`, `bonds/...` and so on, which are a table each.
#[derive(Debug, BinRead, Codec)]
#[br(import(index: &Index, group: &str, kinds: &[Kind]))]
#[codec(part)]
pub(super) struct Group {
    #[br(parse_with = type_names, args(index, format!("{group}/types")))]
    pub types: Vec<String>,
    #[br(parse_with = columns, args(index, group, kinds))]
    #[codec(table, each_column, labels(typeid = types))]
    pub columns: Vec<Block>,
}

/// A chunk of the schema: its name, its type and its default row.
pub(super) type Kind = (&'static str, DType, &'static [i8]);

const TYPEID: Kind = ("typeid", U32, &[0]);
const PARTICLES: &[Kind] = &[
    ("position", F32, &[0; 3]),
    TYPEID,
    ("mass", F32, &[1]),
    ("charge", F32, &[0]),
    ("diameter", F32, &[1]),
    ("body", I32, &[-1]),
    ("moment_inertia", F32, &[0; 3]),
    ("orientation", F32, &[1, 0, 0, 0]),
    ("velocity", F32, &[0; 3]),
    ("angmom", F32, &[0; 4]),
    ("image", I32, &[0; 3]),
];
pub(super) const GROUPS: [(&str, &[Kind]); 7] = [
    ("particles", PARTICLES),
    ("bonds", &[TYPEID, ("group", U32, &[0; 2])]),
    ("angles", &[TYPEID, ("group", U32, &[0; 3])]),
    ("dihedrals", &[TYPEID, ("group", U32, &[0; 4])]),
    ("impropers", &[TYPEID, ("group", U32, &[0; 4])]),
    ("constraints", &[("value", F32, &[0]), ("group", U32, &[0; 2])]),
    ("pairs", &[TYPEID, ("group", U32, &[0; 2])]),
];
