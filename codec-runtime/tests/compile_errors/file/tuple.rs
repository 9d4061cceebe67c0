use codec_runtime::prelude::*;

#[derive(Codec)]
#[codec(name = "nbody")]
struct Snapshot(f64);

fn main() {}
