use codec_runtime::prelude::*;
use codec_runtime::view::{ColumnEntry, row_of};
use codec_runtime::{ColumnInfo, DType, Result};

#[binrw]
#[brw(little, magic = b"COLS")]
#[derive(Codec)]
#[codec(name = "named")]
pub struct Listed {
    #[bw(try_calc = channels.len().try_into())]
    channel_count: u16,
    #[br(parse_with = counted(channel_count))]
    channels: Vec<Channel>,
    count: u32,
    #[br(args { count: count as usize, layout: row_of(&channels) })]
    #[codec(table, rows = count, described_by = channels)]
    particles: Block,
}

#[derive(BinRead, BinWrite, Structure)]
pub struct Channel {
    name: Text<8>,
}

impl ColumnEntry for Channel {
    const TYPES: &[DType] = &[DType::F64];

    fn column(&self) -> ColumnInfo {
        ColumnInfo::new(self.name.to_string(), DType::F64, 1)
    }

    fn describe(column: &ColumnInfo) -> Result<Self> {
        Ok(Self { name: column.name.parse()? })
    }
}
