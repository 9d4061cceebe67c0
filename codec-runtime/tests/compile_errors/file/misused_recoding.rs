use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    x: i32,
    y: i32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nbody", order_from = 84, signature = u8, magic_of = u8)]
struct Snapshot {
    #[codec(meta, scale(x, by = 2.0))]
    unit: f64,
    #[br(count = 1)]
    #[codec(table, group(position = [x, y], again = [x, z], lonely = [x]), scale(y, times = unit), scale(w))]
    particles: Rows<Body>,
    #[br(count = 1)]
    #[codec(table, each_column, each_table)]
    more: Vec<u8>,
}

fn main() {}
