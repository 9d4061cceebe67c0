use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    x: i32,
    y: i32,
}

#[binrw]
#[brw(little)]
#[br(import(count: u32))]
#[derive(Codec)]
#[codec(name = "steps", repeated)]
struct Importing {
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Body>,
}

#[binrw]
#[derive(Codec)]
#[codec(name = "orderless", prepare = Self::complete)]
struct Orderless {
    #[br(count = 1)]
    #[codec(table, each_column)]
    particles: Rows<Body>,
}

impl Orderless {
    fn complete(&self) {}
}

fn main() {}
