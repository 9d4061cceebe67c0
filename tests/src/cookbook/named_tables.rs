use codec_runtime::Result;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"SETS")]
#[derive(Codec)]
#[codec(name = "sets")]
pub struct Sets {
    #[br(parse_with = until_end(|_earlier| ()))]
    #[codec(part, each_table, columns = any_tables)]
    sets: Vec<Set>,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
pub struct Set {
    #[bw(try_calc = grains.name().parse())]
    name: Text<8>,
    count: u32,
    #[br(args(name.to_string(), binrw::args! { count: count as usize }))]
    #[codec(part, rows = count)]
    grains: Named<Rows<Grain>>,
}

fn any_tables(_options: &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let tables = frame.into_iter().flat_map(|frame| &frame.tables);
    Ok(tables.map(|table| TableSpec::new(table.name()).slots(Slot::all_of(Grain::LAYOUT))).collect())
}
