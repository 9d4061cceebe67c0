//! Declarations whose files could hold other values than the frame had, with no error and no line in the report.

use codec_runtime::format::{Capabilities, Input, Mapping, Output, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::testing::Sample;
use codec_runtime::{Column, CreateOptions, DType, Frame, Registry, Result, RowLayout, Table};
use codec_tests::support::{assert_says, frame_of, frames, values};

use crate::views::{read, try_write, write};

macro_rules! one_byte_rows {
    ($($row:ident $column:ident,)*) => {$(
        #[derive(BinRead, BinWrite, Columnar)]
        #[brw()]
        struct $row {
            $column: u8,
        }
    )*};
}

one_byte_rows!(Id id, Heat heat, Charge charge,);

#[binrw]
#[brw(little, magic = b"TAIL")]
#[derive(Codec)]
#[codec(name = "tails", extensions = ["tails"])]
struct Tails {
    count: u8,
    #[br(count = count)]
    #[codec(table = "particles", rows = count)]
    ids: Rows<Id>,
    #[br(parse_with = unless_eof, count = count)]
    #[codec(table = "particles")]
    heat: Option<Rows<Heat>>,
    #[br(parse_with = unless_eof, count = count)]
    #[codec(table = "particles")]
    charge: Option<Rows<Charge>>,
}

fn bytes_named(names: &[&str]) -> Frame {
    frame_of(names.iter().zip(1_u8..).map(|(name, value)| Column::new(*name, vec![value])))
}

#[test]
fn a_block_is_not_written_in_the_place_of_an_earlier_one() {
    assert_eq!(write::<Tails>(&[bytes_named(&["id", "heat"])]).0, b"TAIL\x01\x01\x02");
    let folder = tempfile::tempdir().unwrap();
    // A compressed file cannot be read again while it is written.
    for name in ["out.tails", "out.tails.gz"] {
        let path = folder.path().join(name);
        let refusal = Registry::new().with::<Tails>().write(&path, &bytes_named(&["id", "charge"])).unwrap_err();
        assert_says(refusal, &["cannot hold `charge` without `heat`"]);
        assert!(!path.exists());
    }
    Sample::new().write::<Tails>().check();
}

/// Its flag is right only while both blocks are there.
#[binrw]
#[brw(little, magic = b"FLAG")]
#[derive(Codec)]
#[codec(name = "flagged")]
struct WrongFlag {
    #[bw(calc = heat.is_some().into())]
    has_both: u8,
    #[br(count = 2, if(has_both != 0))]
    #[codec(table = "particles")]
    heat: Option<Rows<Heat>>,
    #[br(count = 2, if(has_both != 0))]
    #[codec(table = "particles")]
    charge: Option<Rows<Charge>>,
}

#[test]
#[should_panic(expected = "the sample without `heat`")]
fn the_test_kit_leaves_out_each_block_in_turn() {
    Sample::new().write::<WrongFlag>().check();
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
struct Array {
    #[bw(try_calc = values.layout().columns().map(|column| &*column.name).collect::<String>().parse())]
    name: Text<4>,
    #[br(args { count: 1, layout: RowLayout::new().column(name.to_string(), DType::U8, 1) })]
    #[codec(table)]
    values: Block,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "arrays")]
struct TwoLists {
    #[bw(calc = [gas.len() as u8, stars.len() as u8])]
    counts: [u8; 2],
    #[br(count = counts[0])]
    #[codec(table, each_column, scalars = &[DType::U8])]
    gas: Vec<Array>,
    #[br(count = counts[1])]
    #[codec(table, each_column, scalars = &[DType::U8])]
    stars: Vec<Array>,
}

#[test]
fn each_column_takes_only_those_of_its_own_table() {
    let table = |name, columns| Table::new(name, bytes_named(columns).tables.remove(0).into_columns()).unwrap();
    let mut frame = Frame::default();
    frame.tables = vec![table("gas", &["mass", "heat"]), table("stars", &["year", "mass"])];
    let (bytes, _) = write::<TwoLists>(std::slice::from_ref(&frame));
    assert_eq!(bytes, b"\x02\x02mass\x01heat\x02year\x01mass\x02");
    assert_eq!(read::<TwoLists>(bytes)[0].tables, frame.tables);
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(magic = b"v ")]
struct Vertex {
    id: u8,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "keyed")]
struct Keyed {
    #[br(count = 1)]
    #[codec(table)]
    particles: TextRows<Vertex>,
}

#[test]
fn text_rows_refuse_a_magic() {
    let message = ["`Vertex` has `magic` or padding"];
    assert_says(try_write::<Keyed>(&[bytes_named(&["id"])], CreateOptions::new()).unwrap_err(), &message);
    let options = codec_runtime::OpenOptions::new().format("keyed");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), "1\n").unwrap();
    let opened = Registry::new().with::<Keyed>().open_with([folder.path().join("in")], &options);
    assert_says(opened.and_then(|dataset| frames(&dataset)).unwrap_err(), &message);
}

/// Only the first frame has a title.
#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "titled", manual, repeated)]
struct Titled {
    #[br(if(frame_index() == 0))]
    title: Option<Text<2>>,
    id: u8,
}

impl Mapping for Titled {
    type ReadOptions = ();
    type WriteOptions = ();

    fn capabilities((): &(), _: Option<&StoredFrame>) -> Capabilities {
        Capabilities::new().table(TableSpec::new("particles").scalars(&[DType::U8]))
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        Ok(frame_of([Column::new("id", vec![self.id])]).into())
    }

    fn from_frame(frame: &StoredFrame, (): &(), _: &Output) -> Result<Self> {
        let title = (frame_index() == 0).then(|| "hi".parse()).transpose()?;
        Ok(Self { title, id: values(&frame.load()?, "id")[0] })
    }
}

#[test]
fn a_mapping_by_hand_counts_its_frames() {
    assert_eq!(write::<Titled>(&[bytes_named(&["id"]), bytes_named(&["id"])]).0, b"hi\x01\x01");
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Moving {
    id: u8,
    velocity: u8,
}

#[binrw]
#[brw(little, magic = b"TWICE")]
#[derive(Codec)]
#[codec(name = "twice")]
struct Twice {
    #[br(count = 1)]
    #[codec(table = "particles")]
    ids: Rows<Id>,
    #[br(count = 1)]
    #[codec(table = "particles")]
    motions: Rows<Moving>,
}

#[test]
fn errors_name_what_is_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let error = |bytes: &[u8]| {
        std::fs::write(folder.path().join("in"), bytes).unwrap();
        let options = codec_runtime::OpenOptions::new().format("twice");
        let opened = Registry::new().with::<Twice>().open_with([folder.path().join("in")], &options);
        opened.and_then(|dataset| frames(&dataset)).unwrap_err()
    };
    assert_says(error(b"TWICE123"), &["two columns named `id`"]);
    assert_says(error(b"ONCE\n123"), &[r#"found "ONCE\n""#]);
}
