use codec_runtime::prelude::*;
use codec_runtime::view::row_of;

use super::run_time_layout::Channel;

#[binrw]
#[brw(little, magic = b"TAGS")]
#[derive(Codec)]
#[codec(name = "tagged")]
pub struct Tagged {
    #[br(parse_with = until_end(|_earlier| ()))]
    #[codec(table = "particles", each_column)]
    arrays: Vec<Array>,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
pub struct Array {
    #[br(count = 1)]
    label: Vec<Channel>,
    count: u32,
    #[br(args { count: count as usize, layout: row_of(&label) })]
    #[codec(table, rows = count, described_by = label)]
    values: Block,
}
