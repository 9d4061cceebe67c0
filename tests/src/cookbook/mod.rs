//! The recipes of `docs/cookbook.md`, each a whole format.

pub mod alternatives;
pub mod ascii_or_binary;
pub mod at_offset;
pub mod byte_order;
pub mod cell;
pub mod chunks;
pub mod columns;
pub mod compressed;
pub mod derived_header;
pub mod frames;
pub mod header;
pub mod labelled;
pub mod long_rows;
pub mod named_tables;
pub mod optional;
pub mod planar;
pub mod precision;
pub mod recoded;
pub mod records;
pub mod repeated;
pub mod run_time_layout;
pub mod species;
pub mod tables;
pub mod text;
pub mod to_end;
pub mod whole_file;
pub mod words;

use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()] // The byte order is that of the file.
pub struct Grain {
    pub id: u32,
    pub position: [f32; 3],
}
