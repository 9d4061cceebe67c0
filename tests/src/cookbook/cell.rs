use codec_runtime::prelude::*;
use codec_runtime::view::LengthsAndAngles;

use super::Grain;

#[binrw]
#[brw(little, magic = b"CELL")]
#[derive(Codec)]
#[codec(name = "crystal")]
pub struct Crystal {
    #[codec(step)]
    step: u32,
    #[codec(time)]
    time: f64,
    #[codec(box = LengthsAndAngles)]
    cell: [f64; 6],
    #[br(parse_with = Rows::until_eof)]
    #[codec(table)]
    particles: Rows<Grain>,
}
