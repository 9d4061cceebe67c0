use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"PLAN")]
#[derive(Codec)]
#[codec(name = "arrays")]
pub struct Arrays {
    count: u32,
    #[br(count = count)]
    #[codec(table, rows = count)]
    particles: Planar<Grain>,
}
