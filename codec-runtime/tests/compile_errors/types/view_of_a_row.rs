use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

fn first(dataset: &codec_runtime::Dataset) -> codec_runtime::Result<Body> {
    dataset.read(0)
}

fn main() {}
