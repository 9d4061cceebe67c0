use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    n: u32,
    #[br(count = n)]
    neighbours: Vec<u32>,
}

fn main() {}
