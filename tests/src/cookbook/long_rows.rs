use codec_runtime::DType;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little, magic = b"LONG")]
#[derive(Codec)]
#[codec(name = "long")]
pub struct Long {
    count: u32,
    #[bw(try_calc = particles.block().layout().size().try_into())]
    row_size: u16,
    #[br(args { count: count as usize, size: row_size.into() })]
    #[codec(table, columns = spare_bytes, rows = count)]
    particles: LongRows<Grain>,
}

fn spare_bytes(_options: &(), frame: Option<&StoredFrame>) -> codec_runtime::Result<Vec<TableSpec>> {
    let spare = frame.and_then(|frame| frame.default_table().ok()?.info().find("spare_bytes"));
    let slot = spare.map(|spare| Slot::new("spare_bytes", DType::U8, spare.width));
    Ok(vec![TableSpec::new("particles").slots(slot)])
}
