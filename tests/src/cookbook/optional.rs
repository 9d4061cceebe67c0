use codec_runtime::prelude::*;

use super::Grain;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Heat {
    pub temperature: f32,
}

#[binrw]
#[brw(little, magic = b"OPTS")]
#[derive(Codec)]
#[codec(name = "optional")]
pub struct Optional {
    count: u32,
    #[bw(calc = heat.is_some().into())]
    has_heat: u8,
    #[br(count = count)]
    #[codec(table = "particles", rows = count)]
    grains: Rows<Grain>,
    #[br(if(has_heat != 0), count = count)]
    #[codec(table = "particles")]
    heat: Option<Rows<Heat>>,
}
