use codec_runtime::format::{BlockTable, Capabilities, Input, Mapping, Output, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Result, RowLayout};

#[binrw]
#[brw(little, magic = b"COLS")]
#[derive(Codec)]
#[codec(name = "named", manual)]
pub struct Named {
    #[bw(try_calc = names.len().try_into())]
    column_count: u16,
    #[br(parse_with = counted(column_count))]
    names: Vec<Text<8>>,
    #[bw(try_calc = rows.len().try_into())]
    count: u32,
    #[br(args { count: count as usize, layout: row(&names) })]
    rows: Block,
}

fn row(names: &[Text<8>]) -> RowLayout {
    names.iter().fold(RowLayout::new(), |row, name| row.column(name.to_string(), DType::F64, 1))
}

impl Mapping for Named {
    type ReadOptions = ();
    type WriteOptions = ();

    fn capabilities(_: &(), _: Option<&StoredFrame>) -> Capabilities {
        Capabilities::new().table(TableSpec::new("particles").scalars(&[DType::F64]))
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        Ok(StoredFrame::new(None, vec![BlockTable::of("particles", [&self.rows])?]))
    }

    fn from_frame(frame: &StoredFrame, _: &(), _: &Output) -> Result<Self> {
        let table = frame.default_table()?;
        let names = table.info().columns.iter().map(|column| column.name.parse()).collect::<Result<Vec<_>>>()?;
        Ok(Self { rows: Block::new(row(&names), table, 0..table.len())?, names })
    }
}
