//! LAMMPS dumps and extended XYZ beside OVITO and chemfiles. The peers have been imported before they are timed.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use codec_runtime::{Frame, Select, Table};
use codec_tests::workload::{atom_lines, write_dump};

use crate::python::Python;
use crate::race::{Target, crc_of_columns, lap, peer, race, read};

const ATOMS: usize = 1_000_000;

/// Of the columns as the peers give them, with the velocity as one vector.
fn crc_of_atoms(frame: Frame) -> u32 {
    let atoms = Select::new().columns(["id", "position", "velocity"]).apply(frame.into()).unwrap();
    crc_of_columns(atoms.read::<Table>().unwrap().columns())
}

pub fn lammps(folder: &Path, python: &Python) {
    let path = folder.join("in.lammpstrj");
    write_dump(&path, ATOMS, 1);
    let by_ovito = || python.call(("ovito_read", &path));
    let peers = vec![
        peer("OVITO", Target::Faster(2.5), by_ovito),
        peer("chemfiles", Target::Faster(3.0), || python.call(("chemfiles_read", &path))),
    ];
    race("LAMMPS dump, 1M atoms, 8 columns: read", by_ovito().1, || lap(|| read(&path), crc_of_atoms), peers);
}

pub fn xyz(folder: &Path, python: &Python) {
    let path = folder.join("in.xyz");
    let comment = r#"Lattice="100 0 0 0 100 0 0 0 100" Properties=id:I:1:species:S:1:pos:R:3:velo:R:3"#;
    fs::write(&path, format!("{ATOMS}\n{comment}\n{}", atom_lines(ATOMS))).unwrap();
    let by_ovito = || python.call(("ovito_read", &path));
    let peers = vec![peer("OVITO", Target::Faster(2.5), by_ovito)];
    race("Extended XYZ, 1M atoms: read", by_ovito().1, || lap(|| read(&path), crc_of_atoms), peers);
}

/// Both sides read the file from the page cache. The peer reuses one buffer, which is the fastest way to read it.
pub fn last_frame(folder: &Path, _: &Python) {
    let path = folder.join("run.lammpstrj");
    write_dump(&path, ATOMS, 2_000_000_000);
    let last = || {
        let dataset = codec_schemas::open(&path).unwrap();
        dataset.read(dataset.frame_count().unwrap() - 1).unwrap()
    };
    let read_bytes = || {
        let mut file = File::open(&path).unwrap();
        let mut buffer = vec![0; 128 << 10];
        while file.read(&mut buffer).unwrap() > 0 {}
    };
    let peers = vec![peer("reading its bytes", Target::Within(2.0), || lap(read_bytes, |()| 0)).giving(0)];
    race("The last frame of a dump of 2 GB", crc_of_atoms(read(&path)), || lap(last, crc_of_atoms), peers);
}
