use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    x: i32,
    y: i32,
}

#[derive(Codec)]
#[codec(name = "points")]
enum Points {
    Absent,
    Plain(#[codec(table)] Rows<Body>),
}

fn main() {}
