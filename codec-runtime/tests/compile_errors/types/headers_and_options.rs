use codec_runtime::prelude::*;
use codec_runtime::{RowLayout, options};

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "listed")]
struct Listed {
    count: f32,
    #[br(count = 1)]
    channels: Vec<u8>,
    #[br(count = 1)]
    kinds: Vec<u16>,
    #[br(args { count: 1, layout: RowLayout::new() })]
    #[codec(table, rows = count, described_by = channels, labels(kind = kinds))]
    particles: Block,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "run")]
struct Run {
    frames: f64,
    #[br(args { inner: binrw::args! { count: 1 } })]
    #[codec(frames = frames)]
    steps: Frames<Rows<Body>>,
}

options! {
    struct WriteOptions {
        /// It has no `None`, with which the source's would stay.
        version: u8 = 1,
        /// The field is wider.
        level: Option<u8> = None,
    }
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "chosen", write_options = WriteOptions)]
struct Chosen {
    #[codec(option = version)]
    version: u8,
    #[codec(option = level)]
    level: u16,
    #[codec(option = flags)]
    flags: u8,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn main() {}
