use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Result, TextLayout};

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
    #[br(temp)]
    #[bw(calc = Line(particles.len()))]
    count: Line<usize>,
    #[br(count = *count)]
    #[codec(table)]
    particles: TextRows<Grain>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "probes", extensions = ["probes"])]
pub struct Probes {
    #[brw(args("ROWS"))]
    #[bw(map = |_| KeyedLine(particles.len()))]
    #[codec(skip)]
    count: KeyedLine<usize>,
    #[brw(args("COLUMNS material"))]
    #[bw(map = |_| KeyedLine(number_names(particles)))]
    #[codec(skip)]
    names: KeyedLine<Vec<String>>,
    #[br(args { count: *count, layout: row(&names) })]
    #[codec(table, columns = holds)]
    particles: TextTable,
}

fn row(names: &[String]) -> TextLayout {
    let material = TextLayout::new().labels("material");
    names.iter().fold(material, |row, name| row.column(name, DType::F64, 1))
}

fn number_names(rows: &TextTable) -> Vec<String> {
    rows.columns().iter().skip(1).map(|column| column.name.clone()).collect()
}

fn holds((): &(), _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let material = Slot::new("material", DType::U32, 1).or_labels();
    Ok(vec![TableSpec::new("particles").slot(material).scalars(&[DType::F64])])
}
