use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    x: i32,
    y: i32,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
struct Step {
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "run", repeated, allow_trailing, files = checksum)]
struct Run {
    #[codec(frames, each_column)]
    steps: Frames<Step>,
    #[codec(meta)]
    checksum: u32,
}

fn main() {}
