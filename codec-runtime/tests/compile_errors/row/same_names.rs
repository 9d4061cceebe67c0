use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    mass: f32,
    #[codec(rename = "mass")]
    weight: f32,
}

fn main() {}
