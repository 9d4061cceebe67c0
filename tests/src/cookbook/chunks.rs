use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[derive(Codec)]
#[codec(part)]
pub struct Chunk {
    count: u32,
    #[br(count = count)]
    #[codec(table, rows = count)]
    grains: Rows<Grain>,
}

#[binrw]
#[brw(little, magic = b"CHNK")]
#[derive(Codec)]
#[codec(name = "chunked")]
pub struct Chunked {
    #[bw(try_calc = particles.len().try_into())]
    chunk_count: u32,
    #[br(parse_with = counted(chunk_count))]
    #[codec(table)]
    particles: Vec<Chunk>,
}
