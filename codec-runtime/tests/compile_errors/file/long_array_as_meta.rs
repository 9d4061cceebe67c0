use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    x: i32,
    y: i32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nbody")]
struct Snapshot {
    #[codec(meta)]
    title: [u8; 80],
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn main() {}
