use codec_runtime::prelude::*;
use codec_runtime::{DType, Result, RowLayout};

#[binrw]
#[brw(little, magic = b"TAGS")]
#[derive(Codec)]
#[codec(name = "tagged")]
pub struct Tagged {
    #[br(parse_with = until_end(|_earlier| ()))]
    #[codec(table = "particles", each_column, scalars = &[DType::F32])]
    arrays: Vec<Array>,
}

#[binrw]
#[derive(Codec)]
#[codec(part, prepare = Self::set_label)]
pub struct Array {
    #[codec(skip)]
    label: Text<8>,
    #[bw(try_calc = values.len().try_into())]
    count: u32,
    #[br(args { count: count as usize, layout: RowLayout::new().column(label.to_string(), DType::F32, 1) })]
    #[codec(table)]
    values: Block,
}

impl Array {
    fn set_label(&mut self) -> Result<()> {
        self.label = self.values.layout().columns().next().map_or("", |column| &column.name).parse()?;
        Ok(())
    }
}
