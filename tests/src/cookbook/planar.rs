use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"PLAN")]
#[derive(Codec)]
#[codec(name = "arrays")]
pub struct Arrays {
    #[bw(try_calc = particles.len().try_into())]
    count: u32,
    #[br(count = count)]
    #[codec(table)]
    particles: Planar<Grain>,
}
