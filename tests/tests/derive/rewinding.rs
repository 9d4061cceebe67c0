//! A field that fails leaves the reader where it was, so that `#[br(try)]` passes over nothing.

use std::io::Cursor;

use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, CountArgs, Registry};
use codec_tests::bytes;
use codec_tests::cookbook::{Grain, GrainColumns};
use codec_tests::support::assert_says;

#[test]
fn every_field_type_goes_back_when_it_fails() {
    let file = bytes![to_le_bytes: 0_u8, 4_u32, 7_u32, 4_u32, 12_u32];
    let (one, two): (CountArgs, CountArgs) = (binrw::args! { count: 1 }, binrw::args! { count: 2 });
    let check = |name: &str, fails: &dyn Fn(&mut Cursor<&[u8]>) -> bool| {
        let mut reader = Cursor::new(&file[..]);
        reader.set_position(1);
        assert!(fails(&mut reader) && reader.position() == 1, "{name} stops at {}", reader.position());
    };
    let little = binrw::Endian::Little;
    check("Record", &|reader| Record::<u16>::read_le(reader).is_err());
    check("Text", &|reader| Text::<99>::read_le(reader).is_err());
    check("Rows", &|reader| Rows::<Grain>::read_le_args(reader, two).is_err());
    check("Planar", &|reader| Planar::<Grain>::read_le_args(reader, two).is_err());
    check("PlanarRecords", &|reader| PlanarRecords::<Grain>::read_le_args(reader, one).is_err());
    check("columns", &|reader| GrainColumns::read_le_args(reader, two).is_err());
    check("counted", &|reader| counted::<_, u32>(5)(reader, little, ()).is_err());
    let odd = || codec_runtime::RowLayout::new().column("odd", codec_runtime::DType::U8, 7);
    check("Block", &|reader| Block::read_le_args(reader, BlockArgs::new(3, odd())).is_err());
    check("until_eof", &|reader| Block::until_eof(reader, little, (odd(), None)).is_err());
    let runs = || -> BlockArgs {
        binrw::args! { count: 9, layout: odd(), run_length: true }
    };
    check("runs", &|reader| Block::read_le_args(reader, runs()).is_err());
}

#[test]
fn a_damaged_block_under_try_is_no_absent_one() {
    #[binrw]
    #[brw(little, magic = b"TRY!")]
    #[derive(Codec)]
    #[codec(name = "trying")]
    struct Trying {
        #[br(try, count = 1)]
        #[codec(table)]
        particles: Option<Record<Rows<Grain>>>,
    }
    let file = bytes![to_le_bytes: b"TRY!", 16_u32, vec![0; 16], 17_u32];
    assert_says(Registry::new().with::<Trying>().open_bytes(file).unwrap_err(), &["byte 4", "24 bytes follow"]);
}
