use codec_runtime::prelude::*;

#[derive(Columnar)]
#[brw(little)]
struct Body {
    gap: u8,
    #[brw(pad_before = gap)]
    id: u32,
}

fn main() {}
