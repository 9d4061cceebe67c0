use codec_runtime::prelude::*;

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nbody")]
struct Snapshot {
    #[codec(time)]
    time: f64,
}

fn main() {}
