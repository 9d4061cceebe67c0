//! The data that the benchmarks make for themselves.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;

use codec_runtime::prelude::*;
use codec_runtime::{Column, Frame};

use crate::support::frame_of;

/// The row of 32 bytes.
#[derive(Clone, Copy, BinRead, BinWrite, Columnar)]
#[brw(little)]
#[allow(missing_docs)]
pub struct Particle {
    pub id: u32,
    pub position: [f32; 3],
    pub a: f32,
    pub b: f32,
    pub c: f32,
    pub d: f32,
}

/// Seeded, with every bit of each float's fraction in use.
pub fn particles(count: usize) -> ParticleColumns {
    let mut random = fastrand::Rng::with_seed(1);
    let particle = |id: usize| {
        let [x, y, z, a, b, c, d] = std::array::from_fn(|_| (random.f64() * 200.0 - 100.0) as f32);
        Particle { id: id as u32, position: [x, y, z], a, b, c, d }
    };
    (0..count).map(particle).collect()
}

/// A frame of these particles.
pub fn frame(particles: ParticleColumns) -> Frame {
    particles.into_table().unwrap().into()
}

/// The same as eight scalar columns, which is how ChPF holds them.
pub fn flat_frame(particles: ParticleColumns) -> Frame {
    let ParticleColumns { id, position, a, b, c, d } = particles;
    let axis = |axis: usize| position.iter().map(|position| position[axis]).collect::<Vec<f32>>();
    let floats = [("x", axis(0)), ("y", axis(1)), ("z", axis(2)), ("a", a), ("b", b), ("c", c), ("d", d)];
    frame_of([Column::new("id", id)].into_iter().chain(floats.map(|(name, numbers)| Column::new(name, numbers))))
}

/// A line for each atom: its id, its type, its position and its velocity. Reals have six digits, as LAMMPS writes them.
pub fn atom_lines(count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines = String::new();
    for id in 1..=count {
        let [x, y, z] = [(); 3].map(|()| random.f64() * 100.0);
        let [vx, vy, vz] = [(); 3].map(|()| random.f64() * 8.0 - 4.0);
        writeln!(lines, "{id} {} {x:.4} {y:.4} {z:.4} {vx:.5} {vy:.5} {vz:.5}", random.u8(1..=2)).unwrap();
    }
    lines
}

/// Writes a LAMMPS dump of at least `bytes`, whose frames all have the same [`atom_lines`]. Returns their number.
pub fn write_dump(path: &Path, atoms: usize, bytes: u64) -> u64 {
    let bounds = "ITEM: BOX BOUNDS pp pp pp\n0 100\n0 100\n0 100";
    let rows = format!("ITEM: ATOMS id type x y z vx vy vz\n{}", atom_lines(atoms));
    let frames = bytes.div_ceil(rows.len() as u64);
    let mut file = std::fs::File::create(path).unwrap();
    for step in 0..frames {
        write!(file, "ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{atoms}\n{bounds}\n{rows}").unwrap();
    }
    file.sync_all().unwrap();
    frames
}

/// A folder on the build directory's disk, since `/tmp` may be memory.
pub fn scratch(target_tmpdir: &str) -> tempfile::TempDir {
    std::fs::create_dir_all(target_tmpdir).unwrap();
    tempfile::tempdir_in(target_tmpdir).unwrap()
}
