//! The fast path and plain binrw agree bit for bit, both ways, on random bytes.

use std::io::Cursor;

use binrw::Endian;
use codec_runtime::prelude::*;

type Real = f32;
type Vector = [Real; 3];
const GAP: usize = 5;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct EveryType(i8, u8, i16, u16, i32, u32, i64, u64, Half, f32, f64);

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Words {
    id: u32,
    position: Vector,
    a: Real,
    b: Real,
    c: [u32; 2],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct Mixed {
    big: u32,
    #[brw(little)]
    little: [u16; 3],
    #[br(little)]
    #[bw(little)]
    twice: f64,
    last: [Half; 2],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Padded {
    #[brw(pad_before = 3)]
    a: u8,
    #[brw(pad_before = 1, pad_size_to = 11, pad_after = GAP)]
    b: [i16; 2],
    #[brw(pad_size_to = 2)]
    c: u64,
    #[brw(ignore)]
    _note: String,
    #[brw(pad_after = 2 * GAP)]
    d: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(magic = b"ROW")]
struct Magic {
    #[brw(magic = 0x0102_0304_u32, pad_before = 2)]
    a: u16,
    #[brw(big, magic = -2_i16)]
    b: f64,
    #[brw(magic = 1.5_f32)]
    c: u8,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little, magic = 0xabcd_u16)]
struct Nested {
    own_order: Mixed,
    #[brw(big, pad_after = 1)]
    given_order: Words,
    inherited: Magic,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Arrays {
    bytes: [u8; 7],
    tensor: [[f64; 3]; 3],
    deep: [[[i16; 2]; 3]; 5],
    long: [f32; 40],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Generic<F: Cell, const N: usize> {
    vector: [F; N],
    scalar: F,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Alone {
    only: [f64; 3],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Tiny(u8, u16);

#[derive(Columnar)]
#[binrw]
#[brw(big)]
struct AboveBinrw {
    #[brw(pad_after = 3)]
    a: u8,
    b: u32,
}

fn plain_write<T: for<'a> BinWrite<Args<'a> = ()>>(rows: impl Iterator<Item = T>, endian: Endian) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    rows.for_each(|row| row.write_options(&mut bytes, endian, ()).unwrap());
    bytes.into_inner()
}

/// Random bits, so that floats include NaNs with payloads, infinities and subnormals.
fn random_columns<T: Columnar>(rows: usize, random: &mut fastrand::Rng) -> T::Columns {
    let empty = T::Columns::default().into_table().unwrap();
    let column = |column: &codec_runtime::Column| {
        let mut values = codec_runtime::format::Buffers::default().take(column.dtype(), rows * column.width()).unwrap();
        random.fill(values.as_bytes_mut());
        values.as_bytes_mut().chunks_mut(97).for_each(|chunk| chunk.iter_mut().take(7).for_each(|byte| *byte = 0xff));
        codec_runtime::Column::from_values(column.name(), column.width(), values).unwrap()
    };
    let table = codec_runtime::Table::new("particles", empty.columns().iter().map(column).collect());
    T::Columns::from_table(table.unwrap()).unwrap()
}

fn bits<C: Columns>(columns: &C) -> Vec<Vec<u8>> {
    let table = columns.clone().into_table().unwrap();
    table.columns().iter().map(|column| column.values().as_bytes().to_vec()).collect()
}

fn agree<T>(rows: usize, endian: Endian)
where
    T: Columnar + for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>,
    T::Columns:
        FromIterator<T> + for<'a> BinRead<Args<'a> = codec_runtime::CountArgs> + for<'a> BinWrite<Args<'a> = ()>,
{
    let case = format!("{} rows of {}, {endian:?}", rows, T::LAYOUT.name());
    let columns = random_columns::<T>(rows, &mut fastrand::Rng::with_seed(rows as u64));
    let plain = plain_write(columns.iter(), endian);
    assert_eq!(plain.len(), rows * T::LAYOUT.size(), "{case}");

    let mut fast = Cursor::new(Vec::new());
    columns.write_options(&mut fast, endian, ()).unwrap();
    assert!(fast.into_inner() == plain, "writing {case}");

    let mut reader = Cursor::new(&plain);
    let by_rows: T::Columns = (0..rows).map(|_| T::read_options(&mut reader, endian, ()).unwrap()).collect();
    let at_once = T::Columns::read_options(&mut Cursor::new(&plain), endian, binrw::args! { count: rows }).unwrap();
    let lazy = Rows::<T>::read_options(&mut Cursor::new(&plain), endian, binrw::args! { count: rows }).unwrap();
    for read in [by_rows, at_once, lazy.load().unwrap()] {
        assert!(bits(&read) == bits(&columns), "reading {case}");
    }
}

/// Few rows, those around a tile of 8 KiB and a piece of 256 KiB, and enough for vector instructions.
fn counts(row_bytes: usize) -> impl Iterator<Item = usize> {
    let around = move |bytes: usize| {
        let rows = (bytes / row_bytes / 64 * 64).max(64);
        rows - 1..=rows + 1
    };
    (0..=70).chain(around(8 << 10)).chain(around(256 << 10)).chain([16_411])
}

macro_rules! agreeing {
    ($($name:ident: $row:ty,)*) => {$(
        #[test]
        fn $name() {
            for rows in counts(<$row>::LAYOUT.size()) {
                agree::<$row>(rows, Endian::Little);
                agree::<$row>(rows, Endian::Big);
            }
        }
    )*};
}

agreeing! {
    every_type: EveryType,
    aliases: Words,
    mixed_orders: Mixed,
    padding: Padded,
    magic: Magic,
    nesting: Nested,
    arrays: Arrays,
    generic_halves: Generic<Half, 5>,
    generic_doubles: Generic<f64, 2>,
    one_column: Alone,
    tiny_rows: Tiny,
    above_binrw: AboveBinrw,
}

#[test]
fn threads_and_reused_buffers_give_the_same() {
    // More than one thread's share of 16 MiB, with a last share of one row.
    let rows = 2 * ((16 << 20) / Nested::LAYOUT.size()) + 1;
    let columns = random_columns::<Nested>(rows, &mut fastrand::Rng::with_seed(1));
    let mut bytes = vec![0xaa; 40 << 20];
    let mut decoded = random_columns::<Nested>(rows + 9, &mut fastrand::Rng::with_seed(2));
    columns.encode_into(&mut bytes).unwrap();
    assert!(bytes == plain_write(columns.iter(), Endian::Little));
    decoded.decode_from(&bytes).unwrap();
    assert!(bits(&decoded) == bits(&columns));
}

#[test]
fn padding_may_hold_anything() {
    let mut bytes = vec![0; 100 * Padded::LAYOUT.size()];
    fastrand::Rng::with_seed(3).fill(&mut bytes);
    let by_rows = Vec::<Padded>::read_be_args(&mut Cursor::new(&bytes), binrw::args! { count: 100 }).unwrap();
    let at_once = PaddedColumns::read_be_args(&mut Cursor::new(&bytes), binrw::args! { count: 100 }).unwrap();
    assert!(bits(&at_once) == bits(&PaddedColumns::from_iter(by_rows)));
}

#[test]
fn both_refuse_the_same_wrong_magic() {
    let size = Nested::LAYOUT.size();
    let good = random_columns::<Nested>(40, &mut fastrand::Rng::with_seed(4)).encode().unwrap();
    let mut refused = 0;
    for offset in 20 * size..21 * size {
        let mut bytes = good.clone();
        bytes[offset] ^= 0x10;
        let plain = Vec::<Nested>::read_args(&mut Cursor::new(&bytes), binrw::args! { count: 40 });
        let fast = NestedColumns::decode(&bytes);
        assert_eq!(plain.is_err(), fast.is_err(), "byte {offset}");
        refused += fast
            .err()
            .map_or(0, |error| usize::from((offset - 3..=offset).contains(&(error.offset().unwrap() as usize))));
    }
    assert_eq!(refused, 2 + 3 + 4 + 2 + 4);
}
