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
    count: u32,
    #[br(parse_with = Rows::until_eof)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn main() {}
