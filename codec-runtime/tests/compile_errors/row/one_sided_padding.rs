use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    #[br(pad_after = 4)]
    id: u32,
    #[bw(big)]
    mass: f32,
}

fn main() {}
