//! The block engine beside `memcpy` and binrw, for tuning: `cargo bench -p codec-tests --bench engine`.

#![allow(missing_docs, reason = "criterion's macros make public functions")]

use std::fs::File;
use std::hint::black_box;

use codec_runtime::Frame;
use codec_runtime::prelude::*;
use codec_tests::workload::{Particle, flat_frame, particles, scratch};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const ROWS: usize = 10_000_000;
const CHPF_HEADER_BYTES: i64 = 512;

fn engine(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("10M rows of 32 bytes");
    group.sample_size(10).throughput(Throughput::Bytes((ROWS * Particle::LAYOUT.size()) as u64));
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut columns = particles(ROWS);
    let bytes = columns.encode().unwrap();
    let mut copy = bytes.clone();
    group.bench_function("memcpy", |bencher| bencher.iter(|| black_box(&mut copy).copy_from_slice(&bytes)));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| one_thread.install(|| columns.decode_from(&bytes).unwrap()))
    });
    group.bench_function("encode", |bencher| {
        bencher.iter(|| one_thread.install(|| columns.encode_into(&mut copy).unwrap()))
    });

    let folder = scratch(env!("CARGO_TARGET_TMPDIR"));
    let path = folder.path().join("rows.chpf");
    codec_schemas::registry().write(&path, &flat_frame(columns)).unwrap();
    group.bench_function("file to new columns", |bencher| {
        bencher.iter_with_large_drop(|| codec_schemas::open(&path).unwrap().read::<Frame>(0).unwrap());
    });
    group.bench_function("file to binrw's Vec<Row>", |bencher| {
        bencher.iter_with_large_drop(|| {
            let mut reader = binrw::io::BufReader::new(File::open(&path).unwrap());
            std::io::Seek::seek_relative(&mut reader, CHPF_HEADER_BYTES).unwrap();
            Vec::<Particle>::read_args(&mut reader, binrw::args! { count: ROWS }).unwrap()
        });
    });
}

criterion_group!(benches, engine);
criterion_main!(benches);
