use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Point<F: Cell> {
    pub position: [F; 3],
}

type Points<F> = Rows<Point<F>>;

#[binrw]
#[brw(little, magic = b"PREC")]
#[derive(Codec)]
#[codec(name = "precise")]
pub struct Precise {
    #[bw(calc = if particles.is_double() { 8 } else { 4 })]
    float_size: u8,
    count: u32,
    #[br(args { count: count as usize, double: float_size == 8 })]
    #[codec(table, rows = count)]
    particles: Precision<Points<f32>, Points<f64>>,
}
