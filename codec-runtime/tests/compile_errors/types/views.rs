use codec_runtime::prelude::*;
use codec_runtime::view::{Cube, Edges};

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "viewed")]
struct Viewed {
    #[codec(step)]
    step: f32,
    #[codec(time = Cube)]
    time: u32,
    #[codec(box = Edges)]
    cell: [f32; 3],
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

#[derive(Default, BinRead, BinWrite, serde::Serialize, serde::Deserialize)]
struct Header {
    size: f32,
    step: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nested", box = header.size, step = header.stpe)]
struct Nested {
    #[codec(encoding)]
    header: Header,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn main() {}
