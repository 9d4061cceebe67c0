use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Packed {
    pub x: i16,
    pub y: i16,
    pub z: i16,
    #[codec(bits(kind = 0..7, is_fixed = 7))]
    pub flags: u8,
}

#[binrw]
#[brw(little, magic = b"PACK")]
#[derive(Codec)]
#[codec(name = "packed")]
pub struct Compact {
    #[codec(encoding, prepare = choose_unit)]
    unit: f64,
    #[br(parse_with = Rows::until_eof)]
    #[codec(table, group(position = [x, y, z]), scale(position, by = unit))]
    particles: Rows<Packed>,
}

/// A frame from another format has no unit yet.
fn choose_unit(unit: &mut f64) -> codec_runtime::Result<()> {
    if *unit == 0.0 {
        *unit = 0.25;
    }
    Ok(())
}
