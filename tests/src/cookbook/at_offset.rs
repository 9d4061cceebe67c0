use std::io::SeekFrom;

use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"SEEK")]
#[derive(Codec)]
#[codec(name = "pointed")]
pub struct Pointed {
    count: u32,
    #[bw(calc = 12)] // The rows are written right after the header.
    offset: u32,
    #[br(seek_before = SeekFrom::Start(offset.into()), count = count)]
    #[codec(table, rows = count)]
    particles: Rows<Grain>,
}
