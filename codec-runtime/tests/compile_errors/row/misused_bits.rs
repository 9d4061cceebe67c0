use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Point {
    #[codec(bits(kind = 0..4, phase = 3..8))]
    shared: u8,
    #[codec(bits(low = 0..3, high = 5..8))]
    with_gap: u8,
    #[codec(bits(nothing = 4..4))]
    empty: u8,
}

fn main() {}
