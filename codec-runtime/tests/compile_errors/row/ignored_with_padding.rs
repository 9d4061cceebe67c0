use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
    #[brw(ignore, pad_after = 4)]
    #[codec(default)]
    cache: f32,
}

fn main() {}
