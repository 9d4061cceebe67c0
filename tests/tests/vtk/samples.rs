//! Files that VTK wrote.

use codec_runtime::{Conversion, CreateOptions, ErrorKind, Frame, OpenOptions, Select, Table};
use codec_schemas::{open, registry};

use crate::support::{find, particles, read_with, sample, sample_bytes};

const SAME_PARTICLES: [&str; 10] = [
    "ascii.vtp",
    "raw.vtp",
    "raw-big-endian.vtp",
    "raw-lz4.vtp",
    "raw-lzma.vtp",
    "base64.vtp",
    "base64-zlib.vtp",
    "inline.vtp",
    "inline-zlib-big-endian.vtp",
    "base64-zlib.vtu",
];

#[test]
fn every_encoding_gives_the_values_the_time_and_the_active_scalar() {
    for name in SAME_PARTICLES.into_iter().chain(["pieces.pvtp"]) {
        let dataset = open(sample(name)).unwrap();
        let frame: Frame = dataset.read(0).unwrap();
        assert_eq!(frame.tables, [particles(0..50)], "{name}");
        assert_eq!(frame.time, Some(0.25), "{name}");
        assert_eq!(serde_json::to_string(&frame.meta).unwrap(), r#"{"vtk":{"Scalars":"mass"}}"#, "{name}");
        assert_eq!(dataset.take_warnings(), [], "{name}");
    }
}

#[test]
fn any_range_of_rows_can_be_read() {
    for name in SAME_PARTICLES.into_iter().chain(["pieces.pvtp"]) {
        let dataset = open(sample(name)).unwrap();
        for rows in [0..0, 0..1, 1..2, 2..19, 10..20, 19..21, 20..50, 49..50, 50..50] {
            let table: Table = dataset.read_with(0, &Select::new().rows(rows.clone())).unwrap();
            assert_eq!(table, particles(rows.clone()), "{name} {rows:?}");
        }
    }
}

#[test]
fn the_content_tells_the_format() {
    for (name, format) in [("raw.vtp", "vtp"), ("ascii.vtp", "vtp"), ("base64-zlib.vtu", "vtu"), ("series.pvd", "pvd")]
    {
        assert_eq!(registry().open_bytes(sample_bytes(name)).unwrap().format().unwrap().name(), format);
    }
}

#[test]
fn only_the_columns_asked_for_are_decoded() {
    for (name, start_of_array) in [("ascii.vtp", "1000 1001"), ("inline.vtp", "Name=\"id\"")] {
        let mut bytes = sample_bytes(name);
        let inside = find(&bytes, start_of_array) + 200;
        bytes[inside..inside + 20].fill(b'?');
        let dataset = registry().open_bytes(bytes).unwrap();
        let masses: Table = dataset.read_with(0, &Select::new().columns(["mass"])).unwrap();
        assert_eq!(masses.column("mass"), particles(0..50).column("mass"));
        assert_eq!(dataset.read::<Table>(0).unwrap_err().field(), Some("id"));
    }
}

#[test]
fn raw_arrays_are_blocks_of_the_file() {
    let blocks = open(sample("raw.vtp")).unwrap().frame(0).unwrap().tables[0].blocks();
    let sizes: Vec<u64> = blocks.iter().map(|block| block.bytes.end - block.bytes.start).collect();
    assert_eq!(sizes, [600, 400, 400, 50]);
}

#[test]
fn what_no_frame_holds_is_reported_and_refused_when_strict() {
    let dataset = open(sample("mesh.vtp")).unwrap();
    let expected = ["the cells (polygons)", "the cell array `area`", "the field array `gravity`"];
    assert_eq!(dataset.frame(0).unwrap().omitted, expected);
    let folder = tempfile::tempdir().unwrap();
    let strict = Conversion::new(&dataset).write(folder.path().join("mesh.vtp"), &CreateOptions::new().strict(true));
    assert_eq!(strict.unwrap_err().kind(), ErrorKind::Lossy);
}

#[test]
fn a_cut_file_is_truncated_unless_only_closing_tags_are_missing() {
    for name in SAME_PARTICLES {
        let bytes = sample_bytes(name);
        let is_appended = !name.starts_with("ascii") && !name.starts_with("inline");
        let needed = if is_appended { find(&bytes, "\n  </AppendedData>") } else { bytes.len() - 1 };
        for len in (0..needed).step_by(13).chain([needed - 1]) {
            let error = read_with(&bytes[..len], OpenOptions::new()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Truncated, "{name} cut at {len}: {error}");
        }
        assert_eq!(read_with(&bytes[..needed], OpenOptions::new()).unwrap().0.tables, [particles(0..50)], "{name}");
    }
}

#[test]
fn salvage_reads_the_points_of_a_file_that_is_cut_in_its_cells() {
    let bytes = sample_bytes("raw.vtp");
    let cut = &bytes[..bytes.len() - 200];
    assert!(read_with(cut, OpenOptions::new()).unwrap_err().to_string().contains("--salvage"));
    let (frame, warnings) = read_with(cut, OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(frame.tables, [particles(0..50)]);
    assert_eq!(warnings, ["truncated: the points and their data are complete, but what follows is cut off"]);
}

#[test]
fn seeded_damage_gives_an_error_or_a_table_of_the_stated_shape() {
    let mut random = fastrand::Rng::with_seed(3);
    for name in SAME_PARTICLES {
        let original = sample_bytes(name);
        let mut refused = 0;
        for _ in 0..150 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                let replacements = [random.u8(..), random.u8(b'0'..=b'9'), b'=', b' ', 0, 0xff];
                bytes[random.usize(..original.len())] = random.choice(replacements).unwrap();
            }
            let shapes = registry().open_bytes(bytes).and_then(|dataset| {
                Ok((dataset.frame(0)?.default_table()?.info().clone(), dataset.read::<Table>(0)?.info()))
            });
            match shapes {
                Ok((stated, loaded)) => assert_eq!(stated, loaded),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 30, "{name}: only {refused} were refused");
    }
}
