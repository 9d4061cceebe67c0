use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "counted", files(count, "part_*.out"))]
struct Counted {
    #[codec(rows = particles)]
    count: u32,
    #[br(temp)]
    #[bw(calc = 0)]
    channels: u32,
    #[br(count = count)]
    #[codec(table, rows = count + 1, described_by = channels, labels = kinds)]
    particles: Rows<Body>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "tables")]
struct Tables {
    count: u32,
    #[br(count = 1)]
    kinds: Vec<u8>,
    #[br(count = 1, args { inner: binrw::args! { count: 1 } })]
    #[codec(part, each_table, rows = count, labels(kind = kinds))]
    tables: Vec<Rows<Body>>,
}

fn main() {}
