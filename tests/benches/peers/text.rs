//! VTP and legacy VTK beside VTK, DEMDF beside general JSON parsers, and CSV beside Polars.

use std::cell::Cell;
use std::fs;
use std::path::Path;

use codec_runtime::{Column, DType, Frame};
use codec_tests::support::frame_of;
use codec_tests::workload::{frame, particles};

use crate::commands::command;
use crate::python::Python;
use crate::race::{Lap, Target, crc, crc_of_columns, crc_of_frame, lap, peer, race, read, write};

const ROWS: usize = 1_000_000;

fn crc_of(frame: &Frame, names: &[&str]) -> u32 {
    crc_of_columns(names.iter().map(|name| frame.tables[0].column(name).unwrap()))
}

/// Both sides read VTK's file, and each one's output is checked by the other's reader. No file has cells.
pub fn vtp(folder: &Path, python: &Python) {
    let all = frame(particles(ROWS));
    let source = folder.join("source_0000.bin");
    write(&folder.join("source.ptfx"), &all, &[]);
    let frame = frame_of(all.tables[0].columns()[1..].to_vec());
    let path = folder.join("in.vtp");
    let out = folder.join("out.vtp");
    let check = |frame: Frame| crc_of(&frame, &["position", "a", "b", "c", "d"]);
    let modes = [
        ("ascii", "ascii", "none", Target::Faster(8.0), 4.0),
        ("base64 with zlib", "base64", "zlib", Target::Faster(3.0), 3.0),
        ("raw", "raw", "none", Target::None, 1.0),
    ];
    for (title, encoding, compression, reading, writing) in modes {
        python.call(("vtk_write", &source, &path, encoding));
        let mut peers = vec![peer("VTK", reading, || python.call(("vtk_read", &path)))];
        if encoding == "raw" {
            let bytes = crc([&fs::read(&path).unwrap()[..]]);
            let only_reading = || python.call(("read_bytes", &path));
            peers.insert(0, peer("numpy reading the bytes", Target::Within(1.3), only_reading).giving(bytes));
        }
        race(&format!("VTP {title}, 1M points: read"), check(frame.clone()), || lap(|| read(&path), check), peers);

        let options = [("encoding", encoding), ("compression", compression), ("cells", "false")];
        let size = Cell::new(0);
        let removed = |checksum| fs::remove_file(&out).map(|()| checksum).unwrap();
        let by_vtk = |()| {
            size.set(out.metadata().unwrap().len());
            removed(python.call(("vtk_read", &out)).1)
        };
        write(&out, &frame, &options);
        by_vtk(());
        let share = 100.0 * size.get() as f64 / path.metadata().unwrap().len() as f64;
        let theirs = || Lap(python.call(("vtk_write", &source, &out, encoding)).0, removed(check(read(&out))));
        let work = format!("The same: write, {share:.0}% of VTK's size");
        let peers = vec![peer("VTK", Target::Faster(writing), theirs)];
        race(&work, check(frame.clone()), || lap(|| write(&out, &frame, &options), by_vtk), peers);
    }
}

/// Both sides read VTK's file, which has no cells. VTK writes six digits, so what it reads back is the truth.
pub fn vtk_legacy(folder: &Path, python: &Python) {
    let path = folder.join("in.vtk");
    write(&folder.join("source.ptfx"), &frame(particles(ROWS)), &[]);
    python.call(("vtk_write", folder.join("source_0000.bin"), &path, "ascii"));
    let by_vtk = || python.call(("vtk_read", &path));
    let ours = || lap(|| read(&path), |frame| crc_of(&frame, &["position", "a", "b", "c", "d"]));
    race("Legacy VTK ascii, 1M points: read", by_vtk().1, ours, vec![peer("VTK", Target::Faster(8.0), by_vtk)]);
}

fn value_tree(path: &Path) -> (serde_json::Value, Frame) {
    let document: serde_json::Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    let rows = document["objects"]["particles"].as_array().unwrap();
    let vectors =
        |first: usize| rows.iter().map(|row| [0, 1, 2].map(|axis| row[first + axis].as_f64().unwrap())).collect();
    let types = rows.iter().map(|row| row[6].as_u64().unwrap() as u32).collect();
    let frame = frame_of([
        Column::new("position", vectors(0)),
        Column::new("velocity", vectors(3)),
        Column::new("object_type", types),
    ]);
    (document, frame)
}

pub fn demdf(folder: &Path, python: &Python) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vectors = |name| Column::new(name, (0..ROWS).map(|_| [(); 3].map(|()| random.f64() * 2.0 - 1.0)).collect());
    let radii = Column::new("radius", (0..ROWS).map(|row| 1 + row as u32 % 3).collect()).cast(DType::F64).unwrap();
    let path = folder.join("in.json");
    write(&path, &frame_of([vectors("position"), vectors("velocity"), radii]), &[]);
    let peers = vec![
        peer("Python `json` with numpy", Target::Faster(8.0), || python.call(("json_read", &path))),
        peer("`serde_json::Value`", Target::Faster(2.0), || {
            lap(|| value_tree(&path), |(_, frame)| crc_of_frame(frame))
        }),
    ];
    let ours = || lap(|| read(&path), |frame| crc_of(&frame, &["position", "velocity", "object_type"]));
    race("DEMDF, 1M particles: read", crc_of_frame(value_tree(&path).1), ours, peers);
}

/// Polars is timed inside a process that has imported it already, also where we are timed as a whole command.
pub fn csv(folder: &Path, python: &Python) {
    let mut random = fastrand::Rng::with_seed(1);
    let floats = |name| Column::new(name, (0..2 * ROWS).map(|_| random.f64() * 200.0 - 100.0).collect());
    let frame = frame_of(["x", "y", "z", "vx", "vy", "vz", "radius", "mass"].map(floats));
    let path = folder.join("in.csv");
    write(&path, &frame, &[]);
    let expected = crc_of_frame(frame);
    let peers = vec![peer("Polars", Target::Faster(1.2), || python.call(("polars_read", &path)))];
    race("CSV, 2M rows of 8 floats: read", expected, || lap(|| read(&path), crc_of_frame), peers);

    let out = folder.join("out.parquet");
    let by_polars = |_| python.call(("polars_check_and_remove", &out)).1;
    let convert = || command(folder, "convert in.csv out.parquet", by_polars);
    let peers = vec![peer("Polars", Target::Faster(1.0), || python.call(("polars_convert", &path, &out)))];
    race("The same to Parquet, as a command", expected, convert, peers);
}
