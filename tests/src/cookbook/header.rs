use codec_runtime::prelude::*;

use super::Grain;

#[derive(Default, BinRead, BinWrite, FixedLayout, serde::Serialize, serde::Deserialize)]
#[brw(little, magic = b"HEAD")]
pub struct Header {
    pub title: Text<16>,
    pub time: f64,
    #[brw(pad_after = 4)]
    pub count: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "titled", magic_of = Header, time = header.time)]
pub struct Titled {
    #[codec(meta)]
    header: Header,
    #[br(count = header.count)]
    #[codec(table, rows = header.count)]
    particles: Rows<Grain>,
}
