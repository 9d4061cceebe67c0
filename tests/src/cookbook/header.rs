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
#[codec(name = "titled", magic_of = Header, time = header.time, prepare = Self::set_count)]
pub struct Titled {
    #[codec(meta)]
    header: Header,
    #[br(count = header.count)]
    #[codec(table)]
    particles: Rows<Grain>,
}

impl Titled {
    fn set_count(&mut self) -> codec_runtime::Result<()> {
        self.header.count = self.particles.len().try_into()?;
        Ok(())
    }
}
