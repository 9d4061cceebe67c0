use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"STEP")]
#[derive(Codec)]
#[codec(name = "trajectory", extensions = ["traj"], repeated)]
pub struct Step {
    #[codec(step)]
    step: i64,
    count: u32,
    #[br(count = count)]
    #[codec(table, rows = count)]
    particles: Rows<Grain>,
}
