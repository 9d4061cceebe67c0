//! The Python package: beside the Rust library, and beside the usual readers of each format.

use std::fs::{self, File};
use std::path::Path;

use codec_runtime::{Column, CreateOptions, DType, Frame};
use codec_tests::support::frame_of;
use codec_tests::workload::{flat_frame, particles};

use crate::python::Python;
use crate::race::{Peer, Target, crc, crc_of_columns, crc_of_frame, lap, medians, peer, print_line, race, read, write};

const BESIDE_READERS: Target = Target::Faster(2.0);
/// A reader that is this close to only reading the bytes cannot be beaten twice over.
const AT_THE_LIMIT: f64 = 1.2;

pub fn beside_rust(folder: &Path, python: &Python) {
    let races = [
        ("From Python: ChPF, 10M rows", 10_000_000, 1, Target::Within(1.1)),
        ("From Python: ChPF, 1,000 rows, 1,000 times", 1000, 1000, Target::AddsUnder(100.0)),
    ];
    for (work, rows, times, target) in races {
        let frame = flat_frame(particles(rows));
        let path = folder.join(format!("{rows}.chpf"));
        write(&path, &frame, &[]);
        File::open(&path).unwrap().sync_all().unwrap();
        let registry = codec_schemas::registry();
        let in_rust = || {
            for _ in 1..times {
                registry.open(&path).unwrap().read::<Frame>(0).unwrap();
            }
            read(&path)
        };
        let peers = vec![peer("the Rust library", target, || lap(in_rust, crc_of_frame))];
        race(work, crc_of_frame(frame), || python.call(("package_read", &path, times)), peers);
    }
}

struct Case {
    title: &'static str,
    format: &'static str,
    /// The other readers go by its extension.
    file: &'static str,
    frames: usize,
    rows: usize,
    floats: DType,
    /// The names in `readers.py`. MDAnalysis parses text in Python, and would take minutes.
    readers: &'static [&'static str],
}

#[rustfmt::skip]
const CASES: &[Case] = &[
    Case {
        title: "DCD, 10 frames of 1M", format: "dcd", file: "run.dcd",
        frames: 10, rows: 1_000_000, floats: DType::F32, readers: &["MDAnalysis", "chemfiles", "OVITO"],
    },
    Case {
        title: "DCD, 100 frames of 100,000", format: "dcd", file: "long.dcd",
        frames: 100, rows: 100_000, floats: DType::F32, readers: &["MDAnalysis", "chemfiles", "OVITO"],
    },
    Case {
        title: "Gadget, 5M", format: "gadget", file: "snapshot",
        frames: 1, rows: 5_000_000, floats: DType::F32, readers: &["pynbody"],
    },
    Case {
        title: "Binary LAMMPS, 3 frames of 1M", format: "lammps-binary", file: "dump.bin",
        frames: 3, rows: 1_000_000, floats: DType::F64, readers: &["OVITO"],
    },
    Case {
        title: "Binary PLY, 5M", format: "ply", file: "cloud.ply",
        frames: 1, rows: 5_000_000, floats: DType::F32, readers: &["plyfile"],
    },
    Case {
        title: "GSD, 5 frames of 1M", format: "gsd", file: "run.gsd",
        frames: 5, rows: 1_000_000, floats: DType::F32, readers: &["gsd", "OVITO"],
    },
    Case {
        title: "LAMMPS text, 5 frames of 100,000", format: "lammps", file: "run.lammpstrj",
        frames: 5, rows: 100_000, floats: DType::F64, readers: &["OVITO", "chemfiles"],
    },
    Case {
        title: "XYZ, 5 frames of 100,000", format: "xyz", file: "run.xyz",
        frames: 5, rows: 100_000, floats: DType::F64, readers: &["OVITO", "chemfiles"],
    },
];

/// Prints a line for each format: beside its fastest reader, or beside the bytes if that is at
/// their limit.
pub fn formats(folder: &Path, python: &Python) {
    for case in CASES {
        let work = format!("From Python: {}", case.title);
        let path = &folder.join(case.file);
        let expected = case.write(path);
        let read_with = |reader: &'static str| move || python.call(("read_frames", reader, path));
        let as_peer = |&reader: &&'static str| peer(reader, BESIDE_READERS, read_with(reader));
        let mut peers: Vec<Peer> = case.readers.iter().map(as_peer).collect();
        let read_bytes = || python.call(("read_bytes_in_steps", path, case.frames));
        let of_bytes = crc([&fs::read(path).unwrap()[..]]);
        peers.push(peer("the bytes", Target::Within(AT_THE_LIMIT), read_bytes).giving(of_bytes));

        let (ours, mut theirs) = medians(&work, expected, read_with("partcodec"), &mut peers);
        let bytes = theirs.pop().unwrap();
        let (reader, fastest) = case.readers.iter().zip(theirs).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        if fastest <= AT_THE_LIMIT * bytes {
            let beside = format!("the bytes ({reader} takes {fastest:.1} ms)");
            print_line(&work, ours, &beside, bytes, Target::Within(AT_THE_LIMIT));
        } else {
            let beside = format!("{reader} (the bytes take {bytes:.1} ms)");
            print_line(&work, ours, &beside, fastest, BESIDE_READERS);
        }
        fs::remove_file(path).unwrap();
    }
}

impl Case {
    /// Writes positions, and velocities and masses where the format has room for them.
    ///
    /// It returns the checksum of the positions in single precision, which every reader can give.
    fn write(&self, path: &Path) -> u32 {
        let mut random = fastrand::Rng::with_seed(1);
        // Six digits, as simulations print them.
        let mut column = |name: &str, width: usize| {
            let numbers = (0..self.rows * width).map(|_| f64::from(random.u32(1..1_000_000)) / 1e4);
            let values = match self.floats {
                DType::F32 => numbers.map(|number| number as f32).collect::<Vec<_>>().into(),
                _ => numbers.collect::<Vec<_>>().into(),
            };
            Column::from_values(name, width, values).unwrap()
        };
        let options = CreateOptions::new().format(self.format);
        let registry = codec_schemas::registry();
        let frames: Vec<Frame> = (0..self.frames)
            .map(|_| frame_of([column("position", 3), column("velocity", 3), column("mass", 1)]))
            .collect();
        if let [frame] = &frames[..] {
            registry.write_with(path, frame, &options).unwrap();
        } else {
            let mut writer = registry.create_with(path, &options).unwrap();
            frames.iter().for_each(|frame| writer.write(frame).unwrap());
            writer.finish().unwrap();
        }
        File::open(path).unwrap().sync_all().unwrap();
        crc_of_columns(&frames.iter().map(single_positions).collect::<Vec<_>>())
    }
}

fn single_positions(frame: &Frame) -> Column {
    let position = &frame.tables[0].columns()[0];
    match position.values().as_slice::<f64>() {
        Some(numbers) => Column::new("position", numbers.iter().map(|&number| number as f32).collect()),
        None => position.clone(),
    }
}
