use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    #[codec(renam = "m")]
    mass: f32,
    #[codec(table)]
    id: u32,
}

fn main() {}
