//! Ten times the work, beside a tenth of it.

use std::path::Path;

use codec_runtime::{Conversion, CreateOptions};
use codec_tests::workload::{flat_frame, frame, particles};

use crate::python::Python;
use crate::race::{Target, crc_of_columns, crc_of_frame, lap, peer, race, read, write};

pub fn run(folder: &Path, _: &Python) {
    // Both are larger than any cache.
    let [(small, small_values), (large, large_values)] = [5_000_000, 50_000_000].map(|rows| {
        let frame = flat_frame(particles(rows));
        let path = folder.join(format!("{rows}.chpf"));
        write(&path, &frame, &[]);
        std::fs::File::open(&path).unwrap().sync_all().unwrap();
        (path, crc_of_frame(frame))
    });
    let peers = vec![peer("5M rows", Target::Within(11.0), || lap(|| read(&small), crc_of_frame)).giving(small_values)];
    race("ChPF, 50M rows: read", large_values, || lap(|| read(&large), crc_of_frame), peers);

    let frame = frame(particles(10_000));
    let [few, many] = [100, 1000].map(|frames| {
        let path = folder.join(format!("{frames}.ptfx"));
        let mut writer = codec_schemas::registry().create(&path).unwrap();
        (0..frames).for_each(|_| writer.write(&frame).unwrap());
        writer.finish().unwrap();
        (path, frames)
    });
    let convert = |(path, frames): &(std::path::PathBuf, usize)| {
        let out = tempfile::tempdir_in(folder).unwrap();
        let work = || {
            Conversion::new(&codec_schemas::open(path).unwrap())
                .write(out.path().join("out.pvd"), &CreateOptions::new())
        };
        lap(work, |report| {
            assert_eq!(report.unwrap().frames, *frames);
            crc_of_columns(read(&out.path().join(format!("out_{:04}.vtp", frames - 1))).tables[0].column("position"))
        })
    };
    let peers = vec![peer("100 frames", Target::Within(11.0), || convert(&few))];
    race("PTFX to `.pvd`, 1,000 frames", crc_of_columns(frame.tables[0].column("position")), || convert(&many), peers);
}
