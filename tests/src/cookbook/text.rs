use codec_runtime::prelude::*;
use codec_runtime::view::{ColumnEntry, row_of};
use codec_runtime::{ColumnInfo, DType, LineValue, Result};

use super::Grain;

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "grains", extensions = ["grains"], repeated)]
pub struct Step {
    #[brw(args("time ="))]
    #[codec(time)]
    time: KeyedLine<f64>,
    #[brw(args("#"))]
    #[br(parse_with = KeyedLine::repeated)]
    #[codec(meta)]
    remarks: Vec<KeyedLine<String>>,
    count: Line<usize>,
    #[br(count = *count)]
    #[codec(table, rows = count)]
    particles: TextRows<Grain>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "readings")]
pub struct Readings {
    #[brw(args("ROWS"))]
    count: KeyedLine<usize>,
    #[brw(args("COLUMNS"))]
    names: KeyedLine<Vec<Name>>,
    #[br(args { count: *count, layout: row_of(&names).into() })]
    #[codec(table, rows = count, described_by = names)]
    particles: TextTable,
}

#[derive(LineValue)]
pub struct Name(String);

impl ColumnEntry for Name {
    const TYPES: &[DType] = &[DType::F64];

    fn column(&self) -> ColumnInfo {
        ColumnInfo::new(&self.0, DType::F64, 1)
    }

    fn describe(column: &ColumnInfo) -> Result<Self> {
        Ok(Self(column.name.replace(char::is_whitespace, "_")))
    }
}
