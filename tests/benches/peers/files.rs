//! Cached binary files to new columns, and back.

use std::fs::{self, File};
use std::io::Seek;
use std::path::Path;

use codec_runtime::prelude::*;
use codec_runtime::{Column, Select};
use codec_tests::support::frame_of;
use codec_tests::workload::{Particle, flat_frame, frame, particles};

use crate::python::Python;
use crate::race::{Lap, Target, crc, crc_of_columns, crc_of_file, crc_of_frame, lap, peer, race, read, write};

const ROWS: usize = 10_000_000;

pub fn rows(folder: &Path, python: &Python) {
    let formats = [("ChPF", "chpf", ".chpf", 512), ("PTFX", "ptfx", "_0000.bin", 4)];
    for (format, extension, rows_suffix, header_bytes) in formats {
        let frame = if format == "ChPF" { flat_frame(particles(ROWS)) } else { frame(particles(ROWS)) };
        let path = folder.join(format!("in.{extension}"));
        let rows = folder.join(format!("in{rows_suffix}"));
        write(&path, &frame, &[]);
        File::open(&rows).unwrap().sync_all().unwrap();
        let with_binrw = || {
            let mut reader = binrw::io::BufReader::new(File::open(&rows).unwrap());
            reader.seek_relative(header_bytes).unwrap();
            Vec::<Particle>::read_args(&mut reader, binrw::args! { count: ROWS }).unwrap()
        };
        let as_columns = |rows: Vec<Particle>| crc_of_frame(self::frame(rows.into_iter().collect()));
        let peers = vec![
            peer("numpy `fromfile`", Target::Faster(2.0), || python.call(("fromfile", &rows))),
            peer("numpy `memmap`", Target::Faster(2.0), || python.call(("memmap", &rows))),
            peer("binrw `Vec<Row>`", Target::Faster(8.0), || lap(with_binrw, as_columns))
                .giving(crc_of_frame(self::frame(particles(ROWS)))),
        ];
        race(
            &format!("{format}, 10M rows: read"),
            crc_of_frame(frame.clone()),
            || lap(|| read(&path), crc_of_frame),
            peers,
        );

        let ours = || {
            let out = tempfile::tempdir_in(folder).unwrap();
            let work = || write(&out.path().join(format!("out.{extension}")), &frame, &[]);
            lap(work, |()| crc_of_file(&out.path().join(format!("out{rows_suffix}"))))
        };
        let theirs = || Lap(python.call(("tofile", &rows, folder.join("out"))).0, crc_of_file(&folder.join("out")));
        let peers = vec![peer("numpy `tofile`", Target::Faster(2.0), theirs)];
        race(&format!("{format}, 10M rows: write"), crc([&fs::read(&rows).unwrap()[..]]), ours, peers);
    }
}

/// Gaussian splats, which have 62 floats to a row.
pub fn splats(folder: &Path, python: &Python) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut column = |name: String, width: usize| {
        let numbers: Vec<f32> = (0..1_000_000 * width).map(|_| random.f32()).collect();
        Column::from_values(name, width, numbers.into()).unwrap()
    };
    let mut columns = vec![column("position".into(), 3)];
    columns.extend((0..59).map(|index| column(format!("f_rest_{index}"), 1)));
    let frame = frame_of(columns);
    let path = folder.join("splats.ply");
    write(&path, &frame, &[]);
    File::open(&path).unwrap().sync_all().unwrap();
    let peers = vec![peer("plyfile", Target::Faster(5.0), || python.call(("plyfile_read", &path)))];
    race("PLY, 1M rows of 62 f32: read", crc_of_frame(frame), || lap(|| read(&path), crc_of_frame), peers);
}

/// A million particles with 15 arrays: three of vectors, two of tensors, nine of scalars and one of indices.
fn state_columns() -> Vec<Column> {
    let mut random = fastrand::Rng::with_seed(1);
    let widths = [("position", 3), ("h", 1), ("velocity", 3), ("h_dt", 1), ("acceleration", 3), ("h_d2t", 1)];
    let scalars =
        ["mass", "pressure", "density", "density_dt", "energy", "energy_dt", "sound_speed"].map(|name| (name, 1));
    let solid = [("deviatoric_stress", 5), ("deviatoric_stress_dt", 5), ("damage", 1), ("damage_dt", 1)];
    let floats = widths.into_iter().chain(scalars).chain(solid).map(|(name, width)| {
        let numbers: Vec<f64> = (0..1_000_000 * width).map(|_| random.f64()).collect();
        Column::from_values(name, width, numbers.into()).unwrap()
    });
    floats.chain([Column::new("flag", (0..1_000_000_u32).collect())]).collect()
}

pub fn state(folder: &Path, python: &Python) {
    let frame = frame_of(state_columns());
    let path = folder.join("in.ssf");
    let out = folder.join("out.ssf");
    write(&path, &frame, &[]);
    File::open(&path).unwrap().sync_all().unwrap();
    let values = crc_of_frame(frame.clone());
    let bytes = crc([&fs::read(&path).unwrap()[..]]);
    let whole = || lap(|| read(&path), crc_of_frame);
    let peers =
        vec![peer("numpy reading the bytes", Target::Within(1.2), || python.call(("read_bytes", &path))).giving(bytes)];
    race("`.ssf`, 1M particles, 15 arrays: read", values, whole, peers);

    let theirs = || Lap(python.call(("write_bytes", &path, &out)).0, crc_of_file(&out));
    let peers = vec![peer("numpy writing the bytes", Target::Within(1.2), theirs)];
    race("The same: write", bytes, || lap(|| write(&out, &frame, &[]), |()| crc_of_file(&out)), peers);

    // Twice its share, since opening the file costs the same however little is read.
    let one = || codec_schemas::open(&path).unwrap().read_with(0, &Select::new().columns(["density"])).unwrap();
    let peers = vec![peer("the whole file", Target::Within(0.0625), whole).giving(values)];
    race(
        "One column, 1/32 of its bytes",
        crc_of_columns(frame.tables[0].column("density")),
        || lap(one, crc_of_frame),
        peers,
    );
}
