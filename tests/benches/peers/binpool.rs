//! binpool beside the piston-binpool crate, on that crate's own bytes.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;

use binpool::{Scalar, State, Vector};
use codec_tests::workload::{ParticleColumns, frame, particles};

use crate::python::Python;
use crate::race::{Target, crc, crc_of_file, crc_of_frame, lap, peer, race, read, write};

const BUFFER_BYTES: usize = 64 << 10;

fn crate_writes(path: &Path, columns: &ParticleColumns) {
    let out = &mut BufWriter::with_capacity(BUFFER_BYTES, File::create(path).unwrap());
    Scalar::write_array(1, &columns.id, out).unwrap();
    Vector::write_array(2, &columns.position, out).unwrap();
    for (id, scalars) in (3..).zip([&columns.a, &columns.b, &columns.c, &columns.d]) {
        Scalar::write_array(id, scalars, out).unwrap();
    }
    State::new().end_type_formats(out).unwrap();
    out.flush().unwrap();
}

fn crate_reads(path: &Path) -> ParticleColumns {
    let input = &mut BufReader::with_capacity(BUFFER_BYTES, File::open(path).unwrap());
    let mut columns = ParticleColumns::default();
    while let (Some(state), tag, id) = State::read(input).unwrap() {
        let ParticleColumns { id: ids, position, a, b, c, d } = &mut columns;
        match id {
            1 => Scalar::read_array(state, tag, ids, input).unwrap(),
            2 => Vector::read_array(state, tag, position, input).unwrap(),
            _ => Scalar::read_array(state, tag, [a, b, c, d][usize::from(id) - 3], input).unwrap(),
        }
    }
    columns
}

pub fn run(folder: &Path, _: &Python) {
    let columns = particles(1_000_000);
    let path = folder.join("in.pool");
    let out = folder.join("out.pool");
    let source = frame(columns.clone());
    crate_writes(&path, &columns);
    let theirs = || lap(|| crate_reads(&path), |columns| crc_of_frame(frame(columns)));
    let peers = vec![peer("piston-binpool", Target::Faster(5.0), theirs)];
    race("binpool, 1M particles: read", crc_of_frame(source.clone()), || lap(|| read(&path), crc_of_frame), peers);

    let ours = || lap(|| write(&out, &source, &[("tags", "crate"), ("names", "false")]), |()| crc_of_file(&out));
    let bytes = std::fs::read(&path).unwrap();
    let only_writing = || lap(|| std::fs::write(&out, &bytes).unwrap(), |()| crc_of_file(&out));
    let theirs = || lap(|| crate_writes(&out, &columns), |()| crc_of_file(&out));
    let peers = vec![
        peer("only writing the bytes", Target::Within(1.3), only_writing),
        peer("piston-binpool", Target::None, theirs),
    ];
    race("The same: write", crc([&bytes[..]]), ours, peers);
}
