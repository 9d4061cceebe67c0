use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"FILM")]
#[derive(Codec)]
#[codec(name = "film", extensions = ["film"])]
pub struct Film {
    #[codec(meta)]
    title: Text<8>,
    #[bw(try_calc = steps.len().try_into())]
    frame_count: u32,
    #[bw(try_calc = steps.latest().map_or(0, |step| step.particles.len()).try_into())]
    particle_count: u32,
    #[br(args { count: frame_count as usize, inner: (particle_count,), same_size: true })]
    #[codec(frames)]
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
