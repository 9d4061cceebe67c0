//! Damaged text gives an error, or a frame that survives being written and read again.

use std::fs;

use codec_runtime::{ChangeKind, ErrorKind, Frame};

use crate::support::{changed, frame_of, read, reading, sample, summary, write, writing};

const SCRAPS: [&[u8]; 24] = [
    b"[",
    b"]",
    b"{",
    b"}",
    b",",
    b":",
    b"\"",
    b"\\",
    b"#",
    b";",
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b"\0",
    b"-",
    b".",
    b"e9",
    b"7",
    b"'",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\"particles\":[[",
    b"\"objectTypes\":[",
];

fn survives(format: &str, samples: &[&str], options: &[&str]) {
    let mut random = fastrand::Rng::with_seed(11);
    let mut read_count = 0;
    let originals: Vec<Vec<u8>> = samples.iter().map(|name| fs::read(sample(name)).unwrap()).collect();
    for _ in 0..800 {
        let mut bytes = random.choice(&originals).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..4).pow(2));
            bytes.splice(start..end, random.choice(SCRAPS).unwrap().iter().copied());
        }
        let text = String::from_utf8_lossy(&bytes);
        let options = reading(format, random.choice(options).unwrap());
        let Ok((frame, _)) = read(&bytes, &options) else { continue };
        match write(&frame, &writing(format, "")) {
            Ok((written, report)) => {
                let again = read(written, &reading(format, "")).unwrap_or_else(|error| panic!("{text:?}: {error}"));
                // A label loses its line breaks, and the report says so.
                let changed = changed(&report, ChangeKind::Omitted);
                let rest = |frame: &Frame| {
                    let columns = frame.tables[0].columns().iter().filter(|column| !changed.contains(&column.name()));
                    summary(&frame_of(columns.cloned()))
                };
                assert_eq!(rest(&again.0), rest(&frame), "{text:?}");
                read_count += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{text:?}: {error}"),
        }
    }
    assert!(read_count > 30, "only {read_count} mutations were readable");
}

#[test]
fn demdf() {
    survives("demdf", &["demdf/hopper.json", "demdf/discs.demdf"], &[""]);
}

#[test]
fn csv() {
    let samples = ["csv/pandas.csv", "csv/spreadsheet.csv", "csv/numpy.txt", "csv/pile.csv"];
    survives("csv", &samples, &["", "", "header=1", "header=none", "first-row=3", "decimal=comma"]);
}
