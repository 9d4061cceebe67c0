use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"FILM")]
#[derive(Codec)]
#[codec(name = "film", extensions = ["film"])]
pub struct Film {
    #[codec(meta)]
    title: Text<8>,
    frame_count: u32,
    particle_count: u32,
    #[br(args { count: frame_count as usize, inner: (particle_count,), same_size: true })]
    #[codec(frames = frame_count, rows = particle_count)]
    steps: Frames<Step>,
}

#[binrw]
#[br(import(count: u32))]
#[derive(Codec)]
#[codec(part)]
pub struct Step {
    #[codec(time)]
    time: f32,
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Grain>,
}
