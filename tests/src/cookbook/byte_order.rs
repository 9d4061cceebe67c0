use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"ORDR")]
#[derive(Codec)]
#[codec(name = "ordered")]
pub struct Ordered {
    #[codec(encoding)]
    is_big: u8,
    #[br(is_big = is_big != 0)]
    #[bw(is_big = *is_big != 0)]
    count: u32,
    #[br(is_big = is_big != 0, count = count)]
    #[bw(is_big = *is_big != 0)]
    #[codec(table, rows = count)]
    particles: Rows<Grain>,
}
