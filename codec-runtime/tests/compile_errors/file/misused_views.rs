use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "misplaced", box = Cube, step = first_step, meta = title, option(version))]
struct Misplaced {
    #[codec(step)]
    first_step: u32,
    #[codec(option)]
    version: u8,
    #[br(count = 1)]
    #[codec(table, time)]
    particles: Rows<Body>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "twice", meta(first = names[0]), meta(second = names[1]))]
struct Twice {
    #[codec(encoding)]
    names: [u8; 2],
    #[codec(box = "cube")]
    size: f32,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn main() {}
