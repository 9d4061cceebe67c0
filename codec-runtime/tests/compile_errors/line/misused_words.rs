use codec_runtime::LineValue;
use codec_runtime::prelude::*;

#[derive(LineValue)]
#[codec(word = "head")]
struct Head {
    #[codec(time)]
    time: f64,
}

#[derive(LineValue)]
enum Kind {
    Float,
    #[codec(word = ["real", "float"])]
    Real,
    #[codec(word = "long double")]
    Long,
    #[codec(words = "int")]
    Integer,
}

#[derive(LineValue)]
enum Nothing {}

#[derive(Structure)]
union Either {
    integer: u32,
    float: f32,
}

fn main() {}
