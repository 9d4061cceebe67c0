use codec_runtime::prelude::*;
use codec_runtime::{DType, Result, RowLayout};

#[binrw]
#[brw(little, magic = b"COLS")]
#[derive(Codec)]
#[codec(name = "named", prepare = Self::name_columns)]
pub struct Named {
    #[bw(try_calc = names.len().try_into())]
    column_count: u16,
    #[br(parse_with = counted(column_count))]
    #[codec(skip)]
    names: Vec<Text<8>>,
    #[bw(try_calc = rows.len().try_into())]
    count: u32,
    #[br(args { count: count as usize, layout: row(&names) })]
    #[codec(table = "particles", scalars = &[DType::F64])]
    rows: Block,
}

fn row(names: &[Text<8>]) -> RowLayout {
    names.iter().fold(RowLayout::new(), |row, name| row.column(name.to_string(), DType::F64, 1))
}

impl Named {
    fn name_columns(&mut self) -> Result<()> {
        self.names = self.rows.layout().columns().map(|column| column.name.parse()).collect::<Result<_>>()?;
        Ok(())
    }
}
