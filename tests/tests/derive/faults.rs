//! Schemas with which something could be lost in silence.

use codec_runtime::format::{BlockTable, Capabilities, Input, Mapping, Output, Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::testing::Sample;
use codec_runtime::{Column, CreateOptions, DType, Registry, Result, RowLayout};
use codec_tests::bytes;
use codec_tests::cookbook::Grain;
use codec_tests::cookbook::alternatives::HotGrain;
use codec_tests::cookbook::optional::Heat;
use codec_tests::support::{assert_says, frame_of, values};

use crate::cookbook::{grain, read};

#[binrw]
#[brw(little, magic = b"EITH")]
#[derive(Codec)]
#[codec(name = "either")]
struct Either {
    #[bw(calc = hot.is_some().into())]
    is_hot: u8,
    #[br(if(is_hot == 0), count = 1)]
    #[codec(table = "particles")]
    plain: Option<Rows<Grain>>,
    #[br(if(is_hot != 0), count = 1)]
    #[codec(table = "particles")]
    hot: Option<Rows<HotGrain>>,
}

#[test]
fn two_optional_blocks_with_one_column_are_alternatives() {
    assert_eq!(values::<u32>(&read::<Either>(bytes![to_le_bytes: b"EITH", 0_u8, grain()])[0], "id"), [7]);
    assert_eq!(
        values::<f32>(&read::<Either>(bytes![to_le_bytes: b"EITH", 1_u8, grain(), 9_f32])[0], "temperature"),
        [9.0]
    );
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Position {
    position: [f32; 3],
}

#[binrw]
#[brw(little, magic = b"SOME")]
#[derive(Codec)]
#[codec(name = "sometimes")]
struct Sometimes {
    #[bw(calc = positions.is_some().into())]
    has_positions: u8,
    #[br(count = 1)]
    #[codec(table = "particles")]
    heat: Rows<Heat>,
    #[br(if(has_positions != 0), count = 1)]
    #[codec(table = "particles")]
    positions: Option<Rows<Position>>,
}

#[test]
fn leaving_out_a_block_beside_likely_columns_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let frame = frame_of(["temperature", "px", "py", "pz"].map(|name| Column::new(name, vec![1_f32])));
    let options = CreateOptions::new().format("sometimes");
    let report = Registry::new().with::<Sometimes>().write_with(folder.path().join("out"), &frame, &options).unwrap();
    assert_says(report, &["wrote no `position`", "--map position=px,py,pz"]);
}

#[test]
fn rows_of_which_nothing_can_be_stored_are_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let frame = frame_of([Column::new("charge", vec![1_f32])]);
    let options = CreateOptions::new().format("either");
    let error = Registry::new().with::<Either>().write_with(folder.path().join("out"), &frame, &options).unwrap_err();
    assert_says(error, &["none of the columns of table `particles`"]);
}

#[test]
fn two_blocks_of_one_type_write_their_rows_once() {
    #[binrw]
    #[brw(little, magic = b"TWO!")]
    #[derive(Codec)]
    #[codec(name = "two")]
    struct Two {
        #[bw(calc = [moving.len() as u8, resting.len() as u8])]
        counts: [u8; 2],
        #[br(count = counts[0])]
        #[codec(table = "particles")]
        moving: Rows<Grain>,
        #[br(count = counts[1])]
        #[codec(table = "particles")]
        resting: Rows<Grain>,
    }
    let frame = Registry::new().with::<Two>().open_bytes(bytes![to_le_bytes: b"TWO!", [1_u8, 1], grain(), grain()]);
    let written = crate::cookbook::written::<Two>(&frame.unwrap().read(0).unwrap());
    assert_eq!(written, bytes![to_le_bytes: b"TWO!", [2_u8, 0], grain(), grain()]);
}

#[test]
fn a_column_of_width_0_is_reported() {
    #[binrw]
    #[brw(little, magic = b"BINS")]
    #[derive(Codec)]
    #[codec(name = "bins")]
    struct Bins {
        #[codec(skip)]
        bins: u8,
        #[br(args { count: 1, layout: RowLayout::new().column("id", DType::U8, 1).column("spectrum", DType::U8, bins.into()) })]
        #[codec(table, scalars = &[DType::U8])]
        particles: Block,
    }
    let frame = Registry::new().with::<Bins>().open_bytes(*b"BINS\0\x07").unwrap().frame(0).unwrap();
    assert_eq!(frame.omitted, ["the column `spectrum`, which has a width of 0"]);
}

/// It writes `position`, and reads `x`, `y` and `z`. With `COUNTS` false it forgets its count.
#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "by-hand", manual)]
struct ByHand<const COUNTS: bool> {
    count: u8,
    #[br(args { count: count.into(), layout: ["x", "y", "z"].iter().fold(RowLayout::new(), |row, axis| row.column(*axis, DType::F32, 1)) })]
    rows: Block,
}

impl<const COUNTS: bool> Mapping for ByHand<COUNTS> {
    type ReadOptions = ();
    type WriteOptions = ();

    fn capabilities((): &(), _: Option<&StoredFrame>) -> Capabilities {
        Capabilities::new().table(TableSpec::new("particles").slot(Slot::new("position", DType::F32, 3)))
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        Ok(StoredFrame::new(None, vec![BlockTable::of("particles", [&self.rows])?]))
    }

    fn from_frame(frame: &StoredFrame, (): &(), _: &Output) -> Result<Self> {
        let table = frame.default_table()?;
        let rows = Block::new(RowLayout::new().column("position", DType::F32, 3), table, 0..table.len())?;
        Ok(Self { count: if COUNTS { table.len().try_into()? } else { 0 }, rows })
    }
}

#[test]
fn the_kit_finds_a_vector_among_its_components() {
    Sample::new().write::<ByHand<true>>().check();
}

#[test]
#[should_panic(expected = "the file would not read back")]
fn a_skeleton_that_is_mapped_by_hand_is_parsed_again() {
    Sample::new().write::<ByHand<false>>();
}
