use codec_runtime::prelude::*;

use super::Grain;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct HotGrain {
    #[codec(flatten)]
    pub grain: Grain,
    pub temperature: f32,
}

#[binrw]
#[br(import(count: u32))]
#[derive(Codec)]
#[codec(part)]
pub enum Grains {
    #[brw(magic = 0_u8)]
    Plain(#[br(count = count)] Rows<Grain>),
    #[brw(magic = 1_u8)]
    Hot(#[br(count = count)] Rows<HotGrain>),
}

#[binrw]
#[brw(little, magic = b"KIND")]
#[derive(Codec)]
#[codec(name = "kinds")]
pub struct Kinds {
    count: u32,
    #[br(args(count))]
    #[codec(table, rows = count)]
    particles: Grains,
}
