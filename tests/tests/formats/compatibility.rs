//! The files that releases wrote keep opening. They are never written again.

use std::path::{Path, PathBuf};

use codec_runtime::{Column, Conversion, CreateOptions, DType, Dataset, Select, Table};
use codec_tests::support::{frames, listing, sample, warnings};

fn released(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("compatibility").join(folder)
}

/// The first three rows of `samples/ptfx/run.ptfx` went into each file, as far as its format holds these columns.
fn assert_holds_the_sample(dataset: &Dataset, frame_count: usize, columns: &[&str]) {
    let source = codec_schemas::open(sample("ptfx/run.ptfx")).unwrap();
    let select = Select::new().columns(columns.to_vec());
    let numbers = |table: Table| -> Vec<Column> {
        table.columns().iter().map(|column| column.cast(DType::F64).unwrap()).collect()
    };
    assert_eq!(frames(dataset).unwrap().len(), frame_count);
    for index in 0..frame_count {
        let expected = numbers(source.read_with(index, &select.clone().rows(..3)).unwrap());
        assert_eq!(numbers(dataset.read_with(index, &select).unwrap()), expected, "{dataset:?}, frame {index}");
    }
    assert_eq!(warnings(dataset), "");
}

#[test]
fn every_format_that_is_written_has_a_file_that_opens() {
    let all: &[&str] = &["id", "position", "Temperature", "Velocity"];
    let singles = listing(released("one")).into_iter().map(|name| (released("one").join(name), 1));
    let series =
        ["ptfx", "pool", "pvd", "parquet", "arrow"].map(|end| (released("series").join(format!("run.{end}")), 4));
    let mut formats = Vec::new();
    for (path, frame_count) in singles.chain(series) {
        let dataset = codec_schemas::open(path).unwrap();
        let format = dataset.format().unwrap().name();
        let columns = match format {
            "ssf" | "sdf" | "dcd" => &all[1..2],
            "gadget" => &all[..2],
            "demdf" => &all[1..3],
            _ => all,
        };
        assert_holds_the_sample(&dataset, frame_count, columns);
        formats.push(format);
    }
    for format in codec_schemas::registry().formats().iter().filter(|format| format.capabilities().is_some()) {
        assert!(formats.contains(&format.name()), "there is no {} file", format.name());
    }
}

#[test]
fn the_metadata_that_parquet_and_arrow_carry_still_restores_its_source() {
    let sources = [
        ("opensph", "attractors.ssf", "parquet"),
        ("opensph", "no-material.ssf", "arrow"),
        ("opensph", "rle.sdf", "parquet"),
        ("chpf", "v2-zlib.chpf", "parquet"),
        ("demdf", "hopper.json", "parquet"),
        ("vtk", "raw.vtp", "parquet"),
        ("binpool", "partial-updates.pool", "arrow"),
    ];
    for (format, name, carrier) in sources {
        let rewritten = |path: PathBuf| {
            let folder = tempfile::tempdir().unwrap();
            let dataset = codec_schemas::open(path).unwrap();
            Conversion::new(&dataset).frame(0).write(folder.path().join(name), &CreateOptions::new()).unwrap();
            std::fs::read(folder.path().join(name)).unwrap()
        };
        let carried = rewritten(released("carried").join(format!("{name}.{carrier}")));
        assert!(carried == rewritten(sample(format).join(name)), "{name}");
    }
}
