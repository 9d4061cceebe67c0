use codec_runtime::prelude::*;

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Vector {
    x: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Ambiguous {
    position: Vector,
    position_x: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Hollow {
    nothing: [f32; 0],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct FlatNumber {
    #[codec(flatten)]
    mass: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct SignedBits {
    #[codec(bits(kind = 0..8))]
    flags: i8,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct LostBits {
    #[codec(bits(kind = 0..8))]
    flags: u16,
}

fn main() {}
