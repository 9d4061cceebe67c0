//! What a header states of its rows is declared once, and serves reading and writing.

use binrw::Endian;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::view::{ColumnEntry, Edges, row_of};
use codec_runtime::{Column, ColumnInfo, CreateOptions, DType, LineValue, Registry, Result, choices, options};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames, values};
use serde::{Deserialize, Serialize};

use crate::cookbook::fault;
use crate::views::{Dot, dot, read, try_write, write};

#[derive(Clone, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
struct Channel {
    name: Text<4>,
    width: u8,
    unit: u8,
}

impl ColumnEntry for Channel {
    const TYPES: &[DType] = &[DType::U8];
    const WIDEST: usize = 3;

    fn column(&self) -> ColumnInfo {
        ColumnInfo::new(self.name.to_string(), DType::U8, self.width.into())
    }

    fn describe(column: &ColumnInfo) -> Result<Self> {
        let name: String = column.name.chars().take(4).collect();
        Ok(Self { name: name.parse()?, width: column.width.try_into()?, unit: 0 })
    }
}

#[binrw]
#[derive(Default, Structure, Serialize, Deserialize)]
struct CacheHeader {
    count: u8,
    #[br(temp)]
    #[bw(try_calc = channels.len().try_into())]
    channel_count: u8,
    #[br(count = channel_count)]
    channels: Vec<Channel>,
}

#[binrw]
#[brw(little, magic = b"CACH")]
#[derive(Codec)]
#[codec(name = "cache")]
struct Cache {
    #[codec(encoding)]
    header: CacheHeader,
    #[br(parse_with = Block::until_eof, args(row_of(&header.channels), None))]
    #[codec(table, rows = header.count, described_by = header.channels)]
    particles: Block,
}

#[test]
fn a_list_of_columns_serves_both_ways() {
    let source = bytes![to_le_bytes: b"CACH", 1_u8, 2_u8, b"mass", [1_u8, 77], b"spin", [2_u8, 88], [5_u8, 6, 7]];
    let frames = read::<Cache>(source.clone());
    assert_eq!(values::<[u8; 2]>(&frames[0], "spin"), [[6, 7]]);
    assert_eq!(write::<Cache>(&frames).0, source);

    let mut changed = frame_of([Column::new("spin", vec![[1_u8, 2]; 2]), Column::new("radius", vec![3_i64; 2])]);
    changed.encoding = frames[0].encoding.clone();
    let (bytes, report) = write::<Cache>(&[changed]);
    let header = bytes![to_le_bytes: b"CACH", 2_u8, 2_u8, b"spin", [2_u8, 88], b"radi", [1_u8, 0]];
    assert_eq!(bytes, [header, vec![1, 2, 3, 1, 2, 3]].concat());
    assert_says(report, &["renamed `radius` to `radi`", "from i64 to u8"]);
}

#[test]
fn a_count_is_checked_both_ways() {
    let short = bytes![to_le_bytes: b"CACH", 3_u8, 1_u8, b"mass", [1_u8, 0], [5_u8, 6]];
    let error = Registry::new().with::<Cache>().open_bytes(short).and_then(|dataset| frames(&dataset)).unwrap_err();
    assert_says(error, &["the header counts 3 particles, and the file holds 2"]);
    let long = frame_of([Column::new("mass", vec![0_u8; 256])]);
    assert_says(try_write::<Cache>(&[long], CreateOptions::new()).unwrap_err(), &["the count 256 does not fit"]);
}

#[test]
fn the_layout_shows_the_whole_file() {
    insta::assert_snapshot!(Registry::new().with::<Cache>().formats()[0].structure());
}

options! {
    struct BodyOptions {
        /// How the rows are stored.
        body: Option<BodyKind> = None,
        /// Any number.
        version: Option<u8> = None,
        /// That of all numbers.
        byte_order: Option<Endian> = None,
    }
}

choices! {
    enum BodyKind {
        Binary = "binary",
        Ascii = "ascii",
    }
}

#[binrw]
#[br(import(is_ascii: bool))]
#[derive(Codec)]
#[codec(part)]
enum Body {
    #[br(pre_assert(!is_ascii))]
    Binary(#[br(count = 1)] Rows<Dot>),
    Ascii(#[br(count = 1)] TextRows<Dot>),
}

#[binrw]
#[brw(magic = 1_u16)]
#[derive(Codec)]
#[codec(name = "chosen", order_from = 1_u16, write_options = BodyOptions)]
struct Chosen {
    #[codec(option = version)]
    version: u8,
    next: Peek<u8>,
    #[br(temp, if(*next == b'#'))]
    #[bw(calc = matches!(particles, Body::Ascii(_)).then_some(b'#'))]
    sign: Option<u8>,
    #[br(args(sign.is_some()))]
    #[codec(table, option = body)]
    particles: Body,
}

#[test]
fn options_overrule_what_the_source_had() {
    let source = bytes![to_le_bytes: 1_u16, 7_u8, dot()];
    let frames = read::<Chosen>(source.clone());
    let with = |key, value| try_write::<Chosen>(&frames, CreateOptions::new().option(key, value)).unwrap().0;
    assert_eq!(write::<Chosen>(&frames).0, source);
    assert_eq!(with("version", "9")[2], 9);
    assert_eq!(with("byte-order", "big"), bytes![to_be_bytes: 1_u16, 7_u8, 1_f32, 2_f32, 3_f32]);
    let text = with("body", "ascii");
    assert_eq!(text, b"\x01\x00\x07#1.0 2.0 3.0\n");
    assert_eq!(write::<Chosen>(&read::<Chosen>(text.clone())).0, text);
}

options! {
    struct WidthOptions {
        /// Stores doubles.
        wide: bool = false,
    }
}

fn one_column(options: &WidthOptions, _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let dtype = if options.wide { DType::U16 } else { DType::U8 };
    Ok(vec![TableSpec::new("particles").slot(Slot::new("mass", dtype, 1))])
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
struct Masses<Note: for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>> {
    #[codec(meta)]
    note: Note,
    #[br(temp)]
    #[bw(calc = particles.layout().size() as u8)]
    size: u8,
    #[br(args { count: 1, layout: codec_runtime::RowLayout::new().column("mass", [DType::U8, DType::U16][usize::from(size == 2)], 1) })]
    #[codec(table, columns = one_column)]
    particles: Block,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "weighed", write_options = WidthOptions)]
struct Weighed {
    #[codec(part)]
    masses: Masses<u8>,
}

#[test]
fn a_part_gets_the_options_of_its_file() {
    let frame = [frame_of([Column::new("mass", vec![5_u8])])];
    assert_eq!(try_write::<Weighed>(&frame, CreateOptions::new().option("wide", "true")).unwrap().0, [0, 2, 5, 0]);
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LineValue, Serialize, Deserialize)]
enum Boundary {
    #[default]
    #[codec(word = ["periodic", "p"])]
    Periodic,
    HardWall(f32),
}

#[derive(Clone, Debug, Default, PartialEq, LineValue, Serialize, Deserialize)]
struct Head {
    count: usize,
    step: u32,
    boundary: Boundary,
    title: String,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "lined", step = head.step, meta(title = head.title))]
struct Lined {
    #[codec(encoding)]
    head: Line<Head>,
    #[br(count = head.count)]
    #[codec(table, rows = head.count)]
    particles: TextRows<Dot>,
}

#[test]
fn a_line_is_a_struct_of_words() {
    let source = b"1 50 hard_wall 0.5 wet  sand\n1.0 2.0 3.0\n".to_vec();
    let mut frames = read::<Lined>(source.clone());
    assert_eq!((frames[0].time, frames[0].meta.get("title").unwrap()), (Some(50.0), Some("wet  sand".to_owned())));
    assert_eq!(write::<Lined>(&frames).0, source);
    frames[0].meta.insert("title", "dry").unwrap();
    assert!(write::<Lined>(&frames).0.starts_with(b"1 50 hard_wall 0.5 dry\n"));
    assert!(write::<Lined>(&read::<Lined>(b"0 5 p\n".to_vec())).0.starts_with(b"0 5 periodic\n"));
    let error = fault::<Lined>(b"0 5 open\n".to_vec());
    assert_says(error, &["head.boundary", "expected one of `periodic`", "`hard_wall`", "open"]);
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "ramses", files(cpus, "part_*.out{1}"))]
struct Ramses {
    #[codec(encoding)]
    cpus: u8,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Dot>,
}

#[test]
fn a_pattern_names_the_other_files_of_a_frame() {
    let folder = tempfile::tempdir().unwrap();
    let path = |cpu: u8| folder.path().join(format!("part_00080.out{cpu:05}"));
    for cpu in [1, 2] {
        std::fs::write(path(cpu), bytes![to_le_bytes: 2_u8, f32::from(cpu).to_le_bytes().repeat(3)]).unwrap();
    }
    let options = codec_runtime::OpenOptions::new().format("ramses");
    let open = |path| Registry::new().with::<Ramses>().open_with([path], &options).unwrap();
    assert_eq!(values::<[f32; 3]>(&frames(&open(path(1))).unwrap()[0], "position"), [[1.0; 3], [2.0; 3]]);
    assert_eq!(frames(&open(folder.path().to_owned())).unwrap().len(), 1);
    let second = open(path(2));
    assert_eq!(values::<[f32; 3]>(&frames(&second).unwrap()[0], "position"), [[2.0; 3]]);
    assert_says(codec_tests::support::warnings(&second), &["one of the 2 files", "`.out1`"]);
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "pictured")]
struct Pictured {
    #[br(temp)]
    #[bw(calc = 0)]
    count: u8,
    #[br(args { count: count.into(), inner: ("the thumbnails",) })]
    thumbnails: Vec<Omitted<[u8; 2]>>,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Dot>,
}

#[test]
fn what_is_omitted_is_reported_once() {
    let source = bytes![to_le_bytes: 2_u8, [9_u8; 4], dot()];
    let options = codec_runtime::OpenOptions::new().format("pictured");
    let dataset = Registry::new().with::<Pictured>().open_bytes_with(source, &options).unwrap();
    let frames = frames(&dataset).unwrap();
    assert_eq!(codec_tests::support::warnings(&dataset).matches("the thumbnails").count(), 1);
    assert_eq!(write::<Pictured>(&frames).0, bytes![to_le_bytes: 0_u8, dot()]);
}

#[derive(BinRead)]
#[br(magic = b"END")]
struct EndMark;

#[binrw]
#[brw(little, magic = b"DOT")]
#[derive(Codec)]
#[codec(name = "ended", repeated, trailer = EndMark)]
struct Ended {
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Dot>,
}

#[test]
fn a_trailer_may_follow_the_last_frame_and_nothing_may_follow_it() {
    let two = bytes![to_le_bytes: b"DOT", dot(), b"DOT", dot()];
    assert_eq!(read::<Ended>([&two[..], b"END"].concat()), read::<Ended>(two.clone()));
    let dataset = Registry::new().with::<Ended>().open_bytes([&two[..], b"END!"].concat()).unwrap();
    assert_says(frames(&dataset).unwrap_err(), &["frames[2]"]);
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "sparse")]
struct Sparse {
    count: Line<u8>,
    #[codec(box = Edges)]
    edges: [Line<[f32; 3]>; 3],
    #[br(count = *count)]
    #[codec(table = "particles")]
    dots: TextRows<Dot>,
    #[br(parse_with = unless_eof, count = *count)]
    #[codec(table = "particles", rows = count)]
    heat: Option<TextRows<codec_tests::cookbook::optional::Heat>>,
}

#[test]
fn a_count_holds_beside_an_absent_block_and_edges_can_be_lines() {
    let source = b"1\n4.0 0.0 0.0\n0.0 5.0 0.0\n0.0 0.0 6.0\n1.0 2.0 3.0\n".to_vec();
    let mut frames = read::<Sparse>(source.clone());
    frames[0].encoding = Default::default();
    assert_eq!(write::<Sparse>(&frames).0, source);
}
