//! The attributes and helpers that views have replaced keep working.

use binrw::Endian;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{Result, SimulationBox, Writing, name_of_table};
use codec_tests::bytes;

use crate::views::{Dot, read, write};

#[binrw]
#[brw(magic = 1_u16)]
#[derive(Codec)]
#[codec(name = "older", order_from = 1_u16, prepare = Self::complete)]
struct Older {
    #[codec(skip)]
    size: u8,
    #[br(calc = Some(SimulationBox::between([[0.0, size.into()]; 3])))]
    #[bw(ignore)]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
    #[br(parse_with = until_end(|_| ()))]
    #[codec(part, each_table, columns = any_tables)]
    sets: Vec<Set>,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
struct Set {
    #[br(map = |name: Text<4>| name.to_string())]
    #[bw(try_map = |name| name.parse::<Text<4>>())]
    #[codec(skip, prepare = name_of_table)]
    name: String,
    #[br(count = 1)]
    #[codec(table = name)]
    dots: Rows<Dot>,
}

fn any_tables(_: &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let tables = frame.into_iter().flat_map(|frame| &frame.tables);
    Ok(tables.map(|table| TableSpec::new(table.name()).slots(Slot::all_of(Dot::LAYOUT))).collect())
}

impl Older {
    fn complete(&mut self, writing: &Writing) -> Result<()> {
        self.size = writing.box_or_bounds()?.edges[0][0] as u8;
        writing.set_byte_order(Endian::Big);
        Ok(())
    }
}

#[test]
fn a_computed_box_a_named_table_and_a_byte_order_by_hand() {
    let frames = read::<Older>(bytes![to_le_bytes: 1_u16, 8_u8, b"sand", 1_f32, 2_f32, 3_f32]);
    assert_eq!(frames[0].tables[0].name(), "sand");
    let (bytes, report) = write::<Older>(&frames);
    assert_eq!((bytes, report.changes), (bytes![to_be_bytes: 1_u16, 8_u8, b"sand", 1_f32, 2_f32, 3_f32], vec![]));
}
