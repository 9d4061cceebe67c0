use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nbody")]
struct Snapshot {
    #[br(count = 1)]
    #[codec(table)]
    particles: Vec<Body>,
}

fn main() {}
