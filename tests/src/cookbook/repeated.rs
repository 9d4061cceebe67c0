use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"STEP")]
#[derive(Codec)]
#[codec(name = "trajectory", extensions = ["traj"], repeated)]
pub struct Step {
    #[codec(time)]
    step: i64,
    #[bw(try_calc = particles.len().try_into())]
    count: u32,
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Grain>,
}
