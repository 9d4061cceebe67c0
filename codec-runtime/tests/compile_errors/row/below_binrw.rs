use codec_runtime::prelude::*;

#[binrw]
#[brw(big)]
#[derive(Columnar)]
struct Body {
    #[brw(pad_after = 4)]
    id: u32,
}

fn main() {}
