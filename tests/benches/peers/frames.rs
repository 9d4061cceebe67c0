//! Many small frames in one file, beside one frame of as many bytes.

use std::io::{BufWriter, Write};
use std::path::Path;

use codec_runtime::prelude::*;
use codec_runtime::{Registry, Select};
use codec_tests::workload::{Particle, ParticleColumns, particles};
use rayon::prelude::*;

use crate::python::Python;
use crate::race::{Target, lap, peer, race};

const FRAMES: usize = 100_000;
const ROWS: usize = 1000;

/// A header, and frames of one size.
#[binrw]
#[brw(little, magic = b"RUN1")]
#[derive(Codec)]
#[codec(name = "run")]
struct Run {
    #[bw(try_calc = steps.latest().map_or(0, |step| step.particles.len()).try_into())]
    count: u32,
    #[br(args { inner: (count,), same_size: true })]
    #[codec(frames)]
    steps: Frames<Step>,
}

#[binrw]
#[br(import(count: u32))]
#[derive(Codec)]
#[codec(part)]
struct Step {
    #[codec(time)]
    time: f64,
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Particle>,
}

/// Both files hold the same rows again and again.
fn write(path: &Path, frames: usize, rows: &[u8]) {
    let repeats = FRAMES / frames;
    let mut file = BufWriter::new(std::fs::File::create(path).unwrap());
    file.write_all(b"RUN1").unwrap();
    file.write_all(&((repeats * ROWS) as u32).to_le_bytes()).unwrap();
    for frame in 0..frames {
        file.write_all(&(frame as f64).to_le_bytes()).unwrap();
        (0..repeats).for_each(|_| file.write_all(rows).unwrap());
    }
    file.into_inner().unwrap().sync_all().unwrap();
}

/// A checksum that costs little beside reading, since that of the small frames is timed with them.
fn sum_of_last_rows(columns: &ParticleColumns) -> u32 {
    let last_rows = (ROWS - 1..columns.len()).step_by(ROWS);
    last_rows.map(|row| columns.id[row] ^ columns.d[row].to_bits()).fold(0, u32::wrapping_add)
}

pub fn run(folder: &Path, _: &Python) {
    let source = particles(ROWS);
    let expected = sum_of_last_rows(&source).wrapping_mul(FRAMES as u32);
    let many = folder.join("many.run");
    let one = folder.join("one.run");
    write(&many, FRAMES, &source.encode().unwrap());
    write(&one, 1, &source.encode().unwrap());
    let registry = Registry::new().with::<Run>();
    let one_frame = || {
        let read = || registry.open(&one).unwrap().read::<ParticleColumns>(0).unwrap();
        vec![peer("one frame of as many bytes", Target::Within(2.0), move || lap(read, |all| sum_of_last_rows(&all)))]
    };
    let read_frames = |threads: usize| {
        let dataset = registry.open(&many).unwrap();
        let share = |thread: usize| {
            let mut columns = ParticleColumns::default();
            let mut sum = 0_u32;
            for index in thread * FRAMES / threads..(thread + 1) * FRAMES / threads {
                dataset.read_into(index, &Select::new(), &mut columns).unwrap();
                sum = sum.wrapping_add(sum_of_last_rows(&columns));
            }
            sum
        };
        (0..threads).into_par_iter().map(share).reduce(|| 0, u32::wrapping_add)
    };
    let work = "100,000 frames of 1,000 rows";
    race(&format!("{work}, in turn"), expected, || lap(|| read_frames(1), |sum| sum), one_frame());
    let all = rayon::current_num_threads();
    race(&format!("{work}, on all threads"), expected, || lap(|| read_frames(all), |sum| sum), one_frame());
}
