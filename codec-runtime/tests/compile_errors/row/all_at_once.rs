use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    flag: u8,
    #[br(if(flag != 0))]
    a: u32,
    #[brw(align_before = 8)]
    b: f64,
    #[br(map = |raw: u16| raw.into())]
    c: u32,
    #[br(is_big = flag == 2)]
    d: u32,
    #[br(assert(e > 0))]
    e: u32,
}

fn main() {}
