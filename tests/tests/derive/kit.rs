//! The test kit catches faulty formats.

use codec_runtime::prelude::*;
use codec_runtime::testing::Sample;
use codec_tests::cookbook::Grain;

#[test]
#[should_panic(expected = "the reader panics on sample, with bytes")]
fn a_reader_that_panics() {
    #[binrw]
    #[brw(little)]
    #[derive(Codec)]
    #[codec(name = "fragile")]
    struct Fragile {
        #[bw(calc = particles.len() as u8)]
        index: u8,
        #[br(count = [0, 1, 2][usize::from(index)])]
        #[codec(table)]
        particles: Rows<Grain>,
    }
    Sample::new().write::<Fragile>().check();
}

#[test]
#[should_panic(expected = "the time that reads back")]
fn a_value_that_changes() {
    #[binrw]
    #[brw(little)]
    #[derive(Codec)]
    #[codec(name = "lopsided")]
    struct Lopsided {
        #[bw(big)]
        #[codec(time)]
        time: f64,
        #[br(parse_with = Rows::until_eof)]
        #[codec(table)]
        particles: Rows<Grain>,
    }
    Sample::new().write::<Lopsided>().check();
}

#[test]
#[should_panic(expected = "the file would not read back")]
fn a_count_that_nobody_sets() {
    #[binrw]
    #[brw(little)]
    #[derive(Codec)]
    #[codec(name = "forgetful")]
    struct Forgetful {
        #[codec(meta)]
        count: u32,
        #[br(count = count)]
        #[codec(table)]
        particles: Rows<Grain>,
    }
    Sample::new().write::<Forgetful>().check();
}

#[test]
fn the_type_and_byte_order_of_metadata_show_in_the_snapshot() {
    macro_rules! snapshots {
        ($order:ident $type:ty) => {{
            #[binrw]
            #[brw(little)]
            #[derive(Codec)]
            #[codec(name = "boxed")]
            struct Boxed {
                #[brw($order)]
                #[codec(meta)]
                bounds: [$type; 2],
                #[br(assert(reserved == 0))]
                #[codec(meta)]
                reserved: u8,
                #[br(parse_with = Rows::until_eof)]
                #[codec(table)]
                particles: Rows<Grain>,
            }
            Sample::new().write::<Boxed>().snapshots()
        }};
    }
    let pinned = snapshots!(little f64);
    assert_eq!(pinned, snapshots!(little f64));
    assert_ne!(pinned, snapshots!(big f64));
    assert_ne!(pinned, snapshots!(little i64));
}
