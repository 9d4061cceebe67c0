//! What `export_plugin!` makes.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::io::Cursor;
use std::path::Path;

use codec_runtime::{Dataset, ErrorKind, Frame, Limits, OpenOptions, Registry, Result, Select, Table};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frames, sample, warnings};
use rayon::prelude::*;

/// The plugins are dependencies of the tests, so cargo has built them beside this program.
fn registry_with(name: &str) -> Registry {
    let name = format!("{DLL_PREFIX}{name}{DLL_SUFFIX}");
    let folder = tempfile::tempdir().unwrap();
    let library = std::env::current_exe().unwrap().with_file_name(&name);
    std::os::unix::fs::symlink(library, folder.path().join(name)).unwrap();
    let (registry, warnings) = crate::registry_with(&folder);
    assert_eq!(warnings, "");
    registry
}

fn trials() -> Registry {
    registry_with("trials_plugin")
}

fn moody(mood: &str) -> Result<Dataset> {
    trials().open_bytes_with(mood, &OpenOptions::new().format("moody"))
}

/// All that a user can learn of a file. Debug output tells NaNs and signed zeros apart, and has the component names.
fn everything(registry: &Registry, path: &Path, format: &str, options: &OpenOptions) -> String {
    let describe = |dataset: Dataset| {
        let mut text = String::new();
        for frame in dataset.frames() {
            let frame = frame?;
            text += &format!("{:?} {:?}\n", frame.omitted, frame.load()?);
        }
        Ok(text + &warnings(&dataset))
    };
    let result: Result<String> = registry.open_with([path], &options.clone().format(format)).and_then(describe);
    format!("{result:?}")
}

#[track_caller]
fn assert_twin_agrees(path: &Path, format: &str, options: &OpenOptions) -> String {
    let registry = trials();
    let expected = everything(&registry, path, format, options);
    assert_eq!(everything(&registry, path, &format!("twin-{format}"), options), expected, "{path:?}");
    expected
}

#[test]
fn a_format_gives_the_same_through_a_plugin() {
    let samples = [
        ("ssf", "opensph/attractors.ssf"),     // Two tables, a time, metadata with infinities.
        ("ssf", "opensph/empty.ssf"),          // No rows.
        ("chpf", "chpf/v1-every-type.chpf"),   // The eleven types.
        ("chpf", "chpf/v3-default-zstd.chpf"), // A table that does not load in parts.
        ("binpool", "binpool/crate-floats.pool"), // Frames that are not counted, and a warning.
        ("ptfx", "ptfx/run.ptfx"),             // Siblings.
        ("pvd", "vtk/series.pvd"),
        ("vtp", "vtk/mesh.vtp"), // Cells, which are omitted.
        ("csv", "csv/pandas.csv"),
    ];
    for (format, name) in samples {
        assert!(assert_twin_agrees(&sample(name), format, &OpenOptions::new()).starts_with("Ok"), "{name}");
    }
}

#[test]
fn options_limits_salvage_and_errors_cross_too() {
    let folder = tempfile::tempdir().unwrap();
    let agreed = |name: &str, bytes: &[u8], format, options: OpenOptions| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_twin_agrees(&folder.path().join(name), format, &options)
    };
    let plain = OpenOptions::new;

    assert_says(agreed("a.csv", b"x;y\n1,5;2\n", "csv", plain().option("decimal", "comma")), &["1.5"]);
    assert_says(agreed("a.csv", b"x\n1\n", "csv", plain().option("decimal", "colon")), &["Usage"]);
    assert_says(agreed("a.csv", b"x,y\n1,2\n3\n4,5\n", "csv", plain()), &["line 3", "Invalid"]);

    let chpf = std::fs::read(sample("chpf/v3-named.chpf")).unwrap();
    let cut = &chpf[..chpf.len() - 1];
    assert_says(agreed("a.chpf", cut, "chpf", plain()), &["byte ", "Truncated", "--salvage"]);
    assert!(agreed("a.chpf", cut, "chpf", plain().salvage(true)).starts_with("Ok"));

    let mut limits = Limits::default();
    limits.header_bytes = 4;
    assert_says(agreed("a.chpf", &chpf, "chpf", plain().limits(limits)), &["the limit of 4"]);

    let lonely = std::fs::read(sample("ptfx/run.ptfx")).unwrap();
    assert_says(agreed("run.ptfx", &lonely, "ptfx", plain()), &["run_0000.bin", "NotFound"]);
}

#[test]
fn tipsy_is_listed_detected_and_read_in_parts() {
    let registry = registry_with("tipsy_plugin");
    let format = registry.format("tipsy").unwrap();
    assert_eq!(format.description().extensions, ["tipsy", "std"]);
    assert!(format.plugin().is_some() && format.capabilities().is_none());

    // The mass and the position, and then the velocity, the softening and the potential.
    let dark = |mass: f32| bytes![to_be_bytes: mass, 1_f32, 2_f32, 3_f32, vec![0; 20]];
    let time = 0.5_f64;
    let total = 2_u32;
    let dimensions = 3_u32;
    let counts = bytes![to_be_bytes: 0_u32, 2_u32, 0_u32, vec![0; 4]];
    let file = bytes![to_be_bytes: time, total, dimensions, counts, dark(5.0), dark(6.0)];
    let dataset = registry.open_stream(Cursor::new(file), &OpenOptions::new()).unwrap();
    assert_eq!(dataset.frame(0).unwrap().time, Some(0.5));
    let part: Table = dataset.read_with(0, &Select::new().table("dark").columns(["mass"]).rows(1..)).unwrap();
    assert_eq!(part.columns()[0].as_slice(), Some(&[6_f32][..]));
}

#[test]
fn labels_keep_their_texts_across_batches() {
    let table: Table = moody("").unwrap().read(0).unwrap();
    let half = table.len() / 2;
    let texts = table.column("half").unwrap().texts().unwrap();
    assert!(texts.enumerate().all(|(row, text)| text == if row < half { "early" } else { "late" }));
    assert_eq!(table.column("spin").unwrap().info().component_names().unwrap(), ["up", "down"]);
}

#[test]
fn a_panic_is_an_error_and_values_are_loaded_only_on_request() {
    assert_says(moody("open").unwrap_err(), &["the plugin panicked at", "lib.rs", "not in the mood to open"]);

    let dataset = moody("describe").unwrap();
    assert_says(dataset.frame(0).unwrap_err(), &["not in the mood to describe"]);
    assert_says(dataset.frame(0).unwrap_err(), &["panicked"]);

    let skeleton = moody("load").unwrap().frame(0).unwrap();
    assert_says(skeleton.load().unwrap_err(), &["not in the mood to load"]);

    assert_eq!(trials().open_bytes("detect").unwrap_err().kind(), ErrorKind::UnknownFormat);
}

#[test]
fn frames_outlive_their_dataset_and_load_on_many_threads() {
    let path = sample("ptfx/run.ptfx");
    let dataset = trials().open_with([&path], &OpenOptions::new().format("twin-ptfx")).unwrap();
    let skeletons: Vec<_> = dataset.frames().map(Result::unwrap).collect();
    drop(dataset);
    let loaded: Vec<Frame> = skeletons.par_iter().map(|frame| frame.load().unwrap()).collect();
    assert_eq!(loaded, frames(&codec_schemas::open(path).unwrap()).unwrap());
}
