use codec_runtime::prelude::*;

#[derive(Columnar)]
#[brw(little)]
enum Body {
    Gas(f32),
    Star(f32),
}

fn main() {}
