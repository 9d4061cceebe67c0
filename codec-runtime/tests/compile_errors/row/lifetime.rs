use codec_runtime::prelude::*;

#[derive(Columnar)]
#[brw(little)]
struct Body<'a> {
    id: &'a u32,
}

fn main() {}
