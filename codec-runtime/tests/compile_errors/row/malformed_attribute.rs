use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    #[codec(rename = m)]
    mass: f32,
    #[codec(rename = "", default, default)]
    id: u32,
}

fn main() {}
