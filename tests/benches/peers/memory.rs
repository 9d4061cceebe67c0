//! Rows in memory to reused columns and back, on one thread.

use std::cell::RefCell;
use std::io::Cursor;
use std::path::Path;

use codec_runtime::binrw::Endian;
use codec_runtime::prelude::*;
use codec_runtime::{Column, RowLayout, Table};
use codec_tests::workload::{Particle, particles};
use deku::{DekuRead, DekuReader};

use crate::python::Python;
use crate::race::{Peer, Target, crc, crc_of_columns, lap, peer, race};

const ROWS: usize = 10_000_000;

#[derive(DekuRead)]
#[deku(endian = "little")]
struct DekuParticle(u32, f32, f32, f32, f32, f32, f32, f32);

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct BigParticle(u32, [f32; 3], f32, f32, f32, f32);

/// The eleven types have 44 bytes together.
#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct EveryType(i8, i16, i32, i64, u8, u16, u32, u64, Half, f32, f64);

fn memcpy<'a>(bytes: &'a [u8], room: &'a RefCell<Vec<u8>>, most: f64) -> Peer<'a> {
    let run = || lap(|| room.borrow_mut().copy_from_slice(bytes), |()| taken(room));
    peer("`memcpy`", Target::Within(most), run).giving(crc([bytes]))
}

/// The checksum of a buffer, which is then spoilt so that the next run has to fill it.
fn taken(room: &RefCell<Vec<u8>>) -> u32 {
    let checksum = crc([&room.borrow()[..]]);
    room.borrow_mut().fill(1);
    checksum
}

fn taken_columns(table: &mut Table) -> u32 {
    let mut columns = std::mem::take(table).into_columns();
    let checksum = crc_of_columns(&columns);
    columns.iter_mut().for_each(|column| column.as_bytes_mut().fill(1));
    *table = Table::new("particles", columns).unwrap();
    checksum
}

/// Races decoding and encoding of `bytes`, whose columns plain binrw supplies.
/// Each may take at most so many times as long as `memcpy`.
fn both_ways<'a, T>(work: &str, bytes: &'a [u8], most: [f64; 2], decoders: Vec<Peer<'a>>, encoders: Vec<Peer<'a>>)
where
    T: Columnar + for<'b> BinRead<Args<'b> = ()>,
    T::Columns: FromIterator<T>,
{
    let room = RefCell::new(bytes.to_vec());
    let mut reader = Cursor::new(bytes);
    let columns: T::Columns = (0..ROWS).map(|_| T::read_le(&mut reader).unwrap()).collect();
    let expected = crc_of_columns(columns.clone().into_table().unwrap().columns());
    let reused = RefCell::new(columns.clone());
    let spoil = |()| {
        let mut table = reused.take().into_table().unwrap();
        let checksum = taken_columns(&mut table);
        reused.replace(T::Columns::from_table(table).unwrap());
        checksum
    };
    let decode = || lap(|| reused.borrow_mut().decode_from(bytes).unwrap(), spoil);
    let peers = |most, others: Vec<Peer<'a>>| {
        [memcpy(bytes, &room, most)].into_iter().chain(others.into_iter().map(shorten)).collect()
    };
    race(&format!("{work}: decode"), expected, decode, peers(most[0], decoders));
    let encode = || lap(|| columns.encode_into(&mut room.borrow_mut()).unwrap(), |()| taken(&room));
    race(&format!("{work}: encode"), crc([bytes]), encode, peers(most[1], encoders));
}

fn shorten<'a: 'b, 'b>(peer: Peer<'a>) -> Peer<'b> {
    peer
}

fn derived(bytes: &[u8]) {
    let source = particles(ROWS);
    let reused = RefCell::new(source.clone());
    let room = RefCell::new(bytes.to_vec());
    fn refill(
        reused: &RefCell<<Particle as Columnar>::Columns>,
        mut next: impl FnMut() -> Particle,
    ) -> crate::race::Lap {
        let columns = &mut *reused.borrow_mut();
        [&mut columns.a, &mut columns.b, &mut columns.c, &mut columns.d].into_iter().for_each(Vec::clear);
        columns.id.clear();
        columns.position.clear();
        let seconds = lap(|| (0..ROWS).for_each(|_| columns.push(next())), |()| 0).0;
        crate::race::Lap(seconds, crc_of_columns(columns.clone().into_table().unwrap().columns()))
    }
    let with_binrw = || {
        let mut reader = Cursor::new(bytes);
        refill(&reused, || Particle::read(&mut reader).unwrap())
    };
    let with_deku = || {
        let mut reader = deku::reader::Reader::new(Cursor::new(bytes));
        refill(&reused, || {
            let DekuParticle(id, x, y, z, a, b, c, d) = DekuParticle::from_reader_with_ctx(&mut reader, ()).unwrap();
            Particle { id, position: [x, y, z], a, b, c, d }
        })
    };
    let binrw_encodes = || {
        let work = || {
            let room = &mut *room.borrow_mut();
            let mut writer = Cursor::new(&mut room[..]);
            source.iter().for_each(|row| row.write(&mut writer).unwrap());
        };
        lap(work, |()| taken(&room))
    };
    let decoders = vec![peer("binrw", Target::Faster(3.0), with_binrw), peer("deku", Target::Faster(3.0), with_deku)];
    let is_limited = std::env::var("PARTCODEC_INSTRUCTIONS").is_ok_and(|set| set == "avx2");
    both_ways::<Particle>(
        "32-byte rows",
        bytes,
        [if is_limited { 1.3 } else { 1.25 }; 2],
        decoders,
        vec![peer("binrw", Target::Faster(5.0), binrw_encodes)],
    );
}

/// Races rows of `width` floats, in a layout that is made at run time.
fn floats(work: &str, width: usize, count: usize) {
    let mut bytes = vec![0; count * width * size_of::<f32>()];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    let column = |index: usize| {
        let numbers = bytes.as_chunks().0.iter().skip(index).step_by(width);
        Column::new(format!("c{index}"), numbers.map(|&number| f32::from_le_bytes(number)).collect::<Vec<_>>())
    };
    let table = Table::new("particles", (0..width).map(column).collect()).unwrap();
    let layout = table.info().columns.iter().fold(RowLayout::new(), |row, info| row.column(&info.name, info.dtype, 1));
    let room = RefCell::new(bytes.clone());
    let reused = RefCell::new(Table::default());
    let decode = || layout.decode_into(&bytes, Endian::Little, &mut reused.borrow_mut()).unwrap();
    let decode = || lap(decode, |()| taken_columns(&mut reused.borrow_mut()));
    race(&format!("{work}: decode"), crc_of_columns(table.columns()), decode, vec![memcpy(&bytes, &room, 2.0)]);
    let encode = || layout.encode_into(&table, Endian::Little, &mut room.borrow_mut()).unwrap();
    let encode = || lap(encode, |()| taken(&room));
    race(&format!("{work}: encode"), crc([&bytes[..]]), encode, vec![memcpy(&bytes, &room, 2.0)]);
}

pub fn run(_: &Path, _: &Python) {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let bytes = particles(ROWS).encode().unwrap();
        derived(&bytes);
        both_ways::<BigParticle>("Big-endian", &bytes, [2.0; 2], Vec::new(), Vec::new());
        let mut mixed = vec![0; ROWS * EveryType::LAYOUT.size()];
        fastrand::Rng::with_seed(1).fill(&mut mixed);
        both_ways::<EveryType>("All 11 types", &mixed, [2.0, 1.7], Vec::new(), Vec::new());
        floats("Run-time layout of 8 f32", 8, ROWS);
        floats("1M rows of 62 f32", 62, 1_000_000);
        floats("500,000 rows of 150 f32", 150, 500_000);
    });
}
