use codec_runtime::LineValue;

#[derive(LineValue)]
struct Head {
    count: usize,
    pause: std::time::Duration,
}

fn main() {}
