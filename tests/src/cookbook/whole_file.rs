use codec_runtime::prelude::*;

use super::precision::Point;

#[binrw]
#[brw(magic = 0x0102_0304_u32)]
#[derive(Codec)]
#[codec(name = "dialects", order_from = 0x0102_0304_u32)]
pub struct Dialects {
    #[codec(part)]
    body: RealSize,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
pub enum RealSize {
    #[brw(magic = 4_u8)]
    Single(Body<f32>),
    #[brw(magic = 8_u8)]
    Double(Body<f64>),
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
pub struct Body<F: codec_runtime::Element> {
    #[codec(time)]
    time: F,
    count: u32,
    #[br(count = count)]
    #[codec(table, rows = count)]
    particles: Rows<Point<F>>,
}
