use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{Result, name_of_table};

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
    #[br(map = |name: Text<8>| name.to_string())]
    #[bw(try_map = |name| name.parse::<Text<8>>())]
    #[codec(skip, prepare = name_of_table)]
    name: String,
    #[bw(try_calc = grains.len().try_into())]
    count: u32,
    #[br(count = count)]
    #[codec(table = name)]
    grains: Rows<Grain>,
}

fn any_tables(_options: &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let tables = frame.into_iter().flat_map(|frame| &frame.tables);
    Ok(tables.map(|table| TableSpec::new(table.name()).slots(Slot::all_of(Grain::LAYOUT))).collect())
}
