use codec_runtime::Result;
use codec_runtime::format::{Compression, Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"ZLIB")]
#[derive(Codec)]
#[codec(name = "deflated")]
pub struct Deflated {
    count: u32,
    #[br(parse_with = Block::until_eof, args(Grain::LAYOUT.into(), Some(Compression::Zlib)))]
    #[bw(map = |rows| rows.clone().compressed(Compression::Zlib))]
    #[codec(table, rows = count, columns = grains)]
    particles: Block,
}

fn grains(_options: &(), _frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    Ok(vec![TableSpec::new("particles").slots(Slot::all_of(Grain::LAYOUT))])
}
