use codec_runtime::LineValue;
use codec_runtime::prelude::*;
use codec_runtime::view::Cube;

use super::Grain;

#[derive(Default, LineValue, serde::Serialize, serde::Deserialize)]
pub struct Head {
    count: usize,
    step: u32,
    title: String,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "worded", step = head.step, meta(title = head.title))]
pub struct Worded {
    #[codec(encoding)]
    head: Line<Head>,
    #[bw(magic = b"\n")] // A blank line.
    #[brw(args("BOX"))]
    #[codec(box = Cube)]
    size: KeyedLine<f64>,
    #[br(count = head.count)]
    #[codec(table, rows = head.count)]
    particles: TextRows<Grain>,
}
