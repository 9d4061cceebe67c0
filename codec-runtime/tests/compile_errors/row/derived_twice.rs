use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
#[codec(derive(Clone))]
struct Body {
    id: u32,
}

fn main() {}
