//! The command line, with LAS 1.2 to 1.4 added: `cargo run -p codec-tests --example las -- info scan.las`.

use std::io::SeekFrom;

use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::view::{ColumnEntry, Stores, row_of};
use codec_runtime::{ColumnInfo, DType, Error, LongRowsArgs, Recoding, Result, Writing};
use serde::{Deserialize, Serialize};

/// ASPRS laser scans.
#[binrw]
#[brw(little)]
#[br(stream = file)]
#[derive(Codec)]
#[codec(name = "las", extensions = ["las"], magic_of = Header, allow_trailing, prepare = Self::complete)]
pub struct Las {
    #[codec(meta, prepare = Header::choose_scale)]
    header: Header,
    #[br(if(header.version >= [1, 3]))]
    #[codec(encoding)]
    waveforms_start: Option<u64>,
    #[br(if(header.version >= [1, 4]))]
    #[codec(encoding)]
    long: Option<LongHeader>,
    #[br(parse_with = counted(header.size.saturating_sub(header.standard_size())))]
    #[codec(meta)]
    header_rest: Vec<u8>,
    #[br(args(header.records, header.points_start))]
    #[codec(meta)]
    records: Records,
    #[br(parse_with = counted(i64::from(header.points_start) - file.stream_position()?.cast_signed()))]
    #[codec(encoding)]
    gap: Vec<u8>,
    #[br(args(header.format, binrw::args! {
        count: count(&header, &long) as usize, size: header.row_size.into(), more: row_of(&records)
    }))]
    #[codec(table = "particles", scale(position, by = header.scale, plus = header.offset))]
    #[codec(described_by = records, columns = extra_columns, recode = records.scales())]
    points: Points,
    #[br(if(long.is_some_and(|long| long.records > 0)), parse_with = counted(long.unwrap_or_default().records))]
    #[br(seek_before = SeekFrom::Start(long.unwrap_or_default().records_start))]
    #[codec(meta)]
    extended_records: Vec<Evlr>,
}

#[derive(Default, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(little, magic = b"LASF")]
struct Header {
    source_id: u16,
    encoding_flags: u16,
    project_id: [u8; 16],
    version: [u8; 2],
    system: Text<32>,
    software: Text<32>,
    day_and_year: [u16; 2],
    size: u16,
    points_start: u32,
    records: u32,
    #[br(assert(format < 128, Error::unsupported("the points are compressed as LAZ")))]
    #[br(assert(matches!(format, 0..=3 | 6..=8), Error::unsupported(format!("point format {format} is not declared"))))]
    format: u8,
    row_size: u16,
    count: u32,
    counts_by_return: [u32; 5],
    scale: [f64; 3],
    offset: [f64; 3],
    /// The greatest and the least x, y and z.
    bounds: [[f64; 2]; 3],
}

/// What version 1.4 adds.
#[derive(Clone, Copy, Default, BinRead, BinWrite, Structure, Serialize, Deserialize)]
struct LongHeader {
    records_start: u64,
    records: u32,
    count: u64,
    counts_by_return: [u64; 15],
}

#[binrw]
#[br(import(format: u8, rows: LongRowsArgs))]
#[derive(Codec)]
#[codec(part)]
enum Points {
    #[br(pre_assert(format == 0))]
    Format0(#[br(args_raw = rows.clone())] LongRows<Point0>),
    #[br(pre_assert(format == 1))]
    Format1(#[br(args_raw = rows.clone())] LongRows<Point1>),
    #[br(pre_assert(format == 2))]
    Format2(#[br(args_raw = rows.clone())] LongRows<Coloured<Point0>>),
    #[br(pre_assert(format == 3))]
    Format3(#[br(args_raw = rows.clone())] LongRows<Coloured<Point1>>),
    #[br(pre_assert(format == 6))]
    Format6(#[br(args_raw = rows.clone())] LongRows<Point6>),
    #[br(pre_assert(format == 7))]
    Format7(#[br(args_raw = rows.clone())] LongRows<Coloured<Point6>>),
    #[br(pre_assert(format == 8))]
    Format8(#[br(args_raw = rows.clone())] LongRows<Point8>),
}

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Point0 {
    position: [i32; 3],
    #[codec(default)]
    intensity: u16,
    #[codec(default = 0b001_001)]
    #[codec(bits(return_number = 0..3, number_of_returns = 3..6, scan_direction_flag = 6, edge_of_flight_line = 7))]
    returns: u8,
    #[codec(default, bits(classification = 0..5, synthetic = 5, key_point = 6, withheld = 7))]
    class: u8,
    #[codec(default)]
    scan_angle_rank: i8,
    #[codec(default)]
    user_data: u8,
    #[codec(default)]
    point_source_id: u16,
}

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Point1 {
    #[codec(flatten)]
    point: Point0,
    gps_time: f64,
}

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Point6 {
    position: [i32; 3],
    #[codec(default)]
    intensity: u16,
    #[codec(default = 0x11, bits(return_number = 0..4, number_of_returns = 4..8))]
    returns: u8,
    #[codec(default)]
    #[codec(bits(
        synthetic = 0, key_point = 1, withheld = 2, overlap = 3, scanner_channel = 4..6, scan_direction_flag = 6,
        edge_of_flight_line = 7,
    ))]
    flags: u8,
    #[codec(default)]
    classification: u8,
    #[codec(default)]
    user_data: u8,
    #[codec(default)]
    scan_angle: i16,
    #[codec(default)]
    point_source_id: u16,
    #[codec(default)]
    gps_time: f64,
}

#[derive(Clone, Debug, PartialEq, BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Coloured<P: Columnar + Clone + std::fmt::Debug + PartialEq>
where
    P: for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>,
{
    #[codec(flatten)]
    point: P,
    red: u16,
    green: u16,
    blue: u16,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Point8 {
    #[codec(flatten)]
    point: Coloured<Point6>,
    nir: u16,
}

#[derive(Default, BinRead, BinWrite, Structure, Serialize, Deserialize)]
#[br(import(count: u32, points_start: u32))]
struct Records(#[br(parse_with = before_points, args(count, points_start))] Vec<Vlr>);

/// The number of records can be wrong, and the offset of the points is not.
#[binrw::parser(reader, endian)]
fn before_points(count: u32, points_start: u32) -> binrw::BinResult<Vec<Vlr>> {
    Ok((0..count).map_while(|_| Vlr::read_options(reader, endian, (points_start,)).ok()).collect())
}

#[binrw]
#[br(import(points_start: u32), stream = file, assert(file.stream_position()? <= points_start.into()))]
#[derive(Default, Structure, Serialize, Deserialize)]
struct Vlr {
    reserved: u16,
    owner: Text<16>,
    id: u16,
    #[bw(try_calc = (192 * extras.len() + body.len()).try_into())]
    length: u16,
    description: Text<32>,
    #[br(if(owner.to_string() == "LASF_Spec" && id == 4), parse_with = counted(length / 192))]
    extras: Vec<Extra>,
    #[br(parse_with = counted(usize::from(length) - 192 * extras.len()))]
    body: Vec<u8>,
}

#[binrw]
#[derive(Structure, Serialize, Deserialize)]
struct Evlr {
    reserved: u16,
    owner: Text<16>,
    id: u16,
    #[bw(calc = body.len() as u64)]
    length: u64,
    description: Text<32>,
    #[br(parse_with = counted(length))]
    body: Vec<u8>,
}

/// Describes some of the bytes that follow a standard point.
#[derive(BinRead, BinWrite, Default, Structure, Serialize, Deserialize)]
struct Extra {
    reserved: u16,
    /// 1 to 10 for one of `TYPES`, up to 30 for pairs and triples, and 0 for as many bytes as `options` says.
    kind: u8,
    options: u8,
    name: Text<32>,
    limits: Text<76>,
    scale: [f64; 3],
    offset: [f64; 3],
    description: Text<32>,
}

impl ColumnEntry for Extra {
    const TYPES: &[DType] = {
        use DType::*;
        &[U8, I8, U16, I16, U32, I32, U64, I64, F32, F64]
    };

    fn column(&self) -> ColumnInfo {
        match usize::from(self.kind).checked_sub(1) {
            Some(kind) => ColumnInfo::new(self.name.to_string(), Self::TYPES[kind % 10], 1 + kind / 10),
            None => ColumnInfo::new(self.name.to_string(), DType::U8, self.options.into()),
        }
    }

    fn describe(column: &ColumnInfo) -> Result<Self> {
        let (kind, options) = match Self::TYPES.iter().position(|&dtype| dtype == column.dtype) {
            Some(index) if column.width <= 3 => (index + 1 + 10 * (column.width - 1), 0),
            _ => (0, column.row_bytes()),
        };
        Ok(Self { kind: kind.try_into()?, options: options.try_into()?, name: column.name.parse()?, ..Self::default() })
    }
}

/// One of the records lists the columns. Spare bytes at the end of a row need no entry.
impl Stores<Vec<ColumnInfo>> for Records {
    fn get(&self) -> Option<Vec<ColumnInfo>> {
        Some(self.extras().iter().map(Extra::column).collect())
    }

    fn set(&mut self, mut columns: Vec<ColumnInfo>) -> Result<()> {
        columns.pop_if(|last| last.name == "spare_bytes");
        if let Some(record) = self.0.iter_mut().find(|record| !record.extras.is_empty()) {
            return record.extras.set(columns);
        }
        if !columns.is_empty() {
            let extras = columns.iter().map(Extra::describe).collect::<Result<_>>()?;
            self.0.push(Vlr { owner: "LASF_Spec".parse()?, id: 4, extras, ..Vlr::default() });
        }
        Ok(())
    }
}

impl Records {
    fn extras(&self) -> &[Extra] {
        self.0.iter().map(|record| &record.extras[..]).find(|extras| !extras.is_empty()).unwrap_or_default()
    }

    fn scales(&self) -> Recoding {
        let scaled = self.extras().iter().filter(|extra| extra.kind > 0 && extra.options & 0b1_1000 != 0);
        scaled.fold(Recoding::new(), |recoding, extra| {
            let ColumnInfo { name, dtype, width, .. } = extra.column();
            let by = if extra.options & 0b0_1000 != 0 { extra.scale } else { [1.0; 3] };
            let plus = if extra.options & 0b1_0000 != 0 { extra.offset } else { [0.0; 3] };
            match width {
                1 => recoding.scale(name, dtype, by[0], plus[0]),
                2 => recoding.scale(name, dtype, [by[0], by[1]], [plus[0], plus[1]]),
                _ => recoding.scale(name, dtype, by, plus),
            }
        })
    }
}

/// Any scalar can be extra bytes. The vectors of a LAS source stay whole too.
fn extra_columns((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let mut table = TableSpec::new("particles").scalars(Extra::TYPES);
    if let Some(frame) = frame {
        let records: Records = frame.meta.section("las").get("records")?.unwrap_or_default();
        let is_extra = |name| name == "spare_bytes" || records.extras().iter().any(|own| own.column().name == name);
        let columns = frame.default_table()?.info().columns.iter().filter(|column| is_extra(column.name.as_str()));
        table = table.slots(columns.map(|column| Slot::new(&column.name, column.dtype, column.width)));
    }
    Ok(vec![table])
}

/// The short count is 0 for the point formats from 6 on.
fn count(header: &Header, long: &Option<LongHeader>) -> u64 {
    long.map_or(0, |long| long.count).max(header.count.into())
}

impl Header {
    fn standard_size(&self) -> u16 {
        [(4, 375), (3, 235)].into_iter().find(|&(minor, _)| self.version >= [1, minor]).map_or(227, |(_, size)| size)
    }

    /// A source keeps its scale. Otherwise it is the finest power of ten with which all points fit.
    fn choose_scale(&mut self, writing: &Writing) -> Result<()> {
        for (axis, [least, greatest]) in writing.frame().default_table()?.bounds("position")?.into_iter().enumerate() {
            if self.scale[axis] == 0.0 {
                self.offset[axis] = least.floor();
                let steps = (greatest - self.offset[axis]).max(1.0) / f64::from(i32::MAX);
                self.scale[axis] = 10_f64.powf(steps.log10().ceil());
            }
            let [stated_greatest, stated_least] = self.bounds[axis];
            if (stated_greatest - greatest).abs().max((stated_least - least).abs()) > self.scale[axis].abs() {
                self.bounds[axis] = [greatest, least];
            }
        }
        Ok(())
    }
}

impl Las {
    fn complete(&mut self, writing: &Writing) -> Result<()> {
        let (format, rows) = match &self.points {
            Points::Format0(rows) => (0, rows.block()),
            Points::Format1(rows) => (1, rows.block()),
            Points::Format2(rows) => (2, rows.block()),
            Points::Format3(rows) => (3, rows.block()),
            Points::Format6(rows) => (6, rows.block()),
            Points::Format7(rows) => (7, rows.block()),
            Points::Format8(rows) => (8, rows.block()),
        };
        let header = &mut self.header;
        if count(header, &self.long) != rows.len() as u64 || header.format != format {
            let tally = writing.frame().default_table()?.tally("return_number")?;
            let of_return = |index: usize| tally.get(&(index as i64 + 1)).copied().unwrap_or(0);
            header.version = header.version.max(if format >= 6 { [1, 4] } else { [1, 2] });
            header.count = if format < 6 { rows.len().try_into()? } else { 0 };
            header.counts_by_return = std::array::from_fn(|index| of_return(index).min(header.count.into()) as u32);
            let long = LongHeader {
                count: rows.len() as u64,
                counts_by_return: std::array::from_fn(of_return),
                ..Default::default()
            };
            self.long = (header.version >= [1, 4]).then_some(long);
        }
        header.version = header.version.max([1, 0]);
        self.waveforms_start = (header.version >= [1, 3]).then_some(0);
        header.format = format;
        header.row_size = rows.layout().size().try_into()?;
        header.size = (usize::from(header.standard_size()) + self.header_rest.len()).try_into()?;
        header.records = self.records.0.len().try_into()?;
        let records: usize = self.records.0.iter().map(|own| 54 + 192 * own.extras.len() + own.body.len()).sum();
        header.points_start = (usize::from(header.size) + records + self.gap.len()).try_into()?;
        if let Some(long) = self.long.as_mut().filter(|_| !self.extended_records.is_empty()) {
            long.records = self.extended_records.len().try_into()?;
            long.records_start = u64::from(header.points_start) + (rows.len() * rows.layout().size()) as u64;
        }
        Ok(())
    }
}

fn main() -> std::process::ExitCode {
    codec_cli::run(codec_schemas::registry().with::<Las>())
}
