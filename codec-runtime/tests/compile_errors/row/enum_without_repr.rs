use codec_runtime::prelude::*;

#[derive(FixedLayout)]
enum Kind {
    Gas,
    Star,
}

fn main() {}
