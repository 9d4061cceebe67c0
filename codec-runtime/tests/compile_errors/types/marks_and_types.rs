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
#[codec(name = "undescribed")]
struct Undescribed {
    #[br(args { count: 1, layout: codec_runtime::RowLayout::new() })]
    #[codec(table)]
    particles: Block,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "misspelt")]
struct Misspelt {
    #[br(count = 1)]
    #[codec(table, group(position = [x, y]), scale(postion, by = 0.01))]
    particles: Rows<Body>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "unmarked")]
struct FramesAsTable {
    #[codec(table)]
    steps: Frames<Step>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "single")]
struct StepAsFrames {
    #[codec(frames)]
    steps: Step,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "decided", order_from = 84_u32)]
struct OrderTwice {
    #[codec(part)]
    step: Step,
}

fn main() {}
