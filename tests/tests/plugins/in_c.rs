//! Plugins that are written against the C header: the example, and one that breaks the rules.

use std::path::Path;
use std::process::Command;

use codec_runtime::{Conversion, CreateOptions, ErrorKind, Frame, Limits, OpenOptions, Registry, Select, Table};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frames, sample, values, warnings};
use tempfile::TempDir;

use crate::registry_with;

fn compile(compiler: &str, source: &str, flags: &[&str], library: &Path) {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut command = Command::new(compiler);
    command.args(["-shared", "-fPIC", "-I"]).arg(tests.join("../codec-runtime/include")).args(flags);
    let output = command.arg(tests.join("plugins/c").join(source)).arg("-o").arg(library).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn loaded(compiler: &str, source: &str, flags: &[&str]) -> (Registry, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    compile(compiler, source, flags, &folder.path().join("plugin.so"));
    let (registry, warnings) = registry_with(&folder);
    assert_eq!(warnings, "");
    (registry, folder)
}

fn grains() -> (Registry, TempDir) {
    loaded("cc", "grains.c", &["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"])
}

/// Two frames of two grains. The first is sand, and the second of this material.
fn grains_file(material: u32) -> Vec<u8> {
    let frame =
        |time: f32| bytes![to_le_bytes: f64::from(time), time, 0_f32, 0_f32, time, 1_f32, 2_f32, 0_u32, material];
    bytes![to_le_bytes: b"GRNS", 2_u32, frame(0.5), frame(1.5)]
}

fn fault(name: &str) -> OpenOptions {
    OpenOptions::new().format("unruly").option("fault", name)
}

#[test]
fn the_example_is_detected_read_and_converted() {
    let (registry, folder) = grains();
    let dataset = registry.open_bytes(grains_file(1)).unwrap();
    assert_eq!(dataset.known_frame_count(), Some(2));
    let frame: Frame = dataset.read_with(1, &Select::new().rows(1..)).unwrap();
    assert_eq!(frame.time, Some(1.5));
    assert_eq!(values::<[f32; 3]>(&frame, "position"), [[1.5, 1.0, 2.0]]);
    assert!(frame.tables[0].column("material").unwrap().texts().unwrap().eq(["clay"]));

    let path = folder.path().join("run.parquet");
    Conversion::new(&dataset).write(&path, &CreateOptions::new().strict(true)).unwrap();
    let converted: Frame = registry.open(path).unwrap().read(0).unwrap();
    assert!(converted.tables[0].column("material").unwrap().texts().unwrap().eq(["sand", "clay"]));
}

#[test]
fn the_example_is_also_cpp() {
    let (registry, _folder) = loaded("c++", "grains.c", &["-xc++", "-std=c++20", "-fvisibility=hidden"]);
    assert_eq!(frames(&registry.open_bytes(grains_file(1)).unwrap()).unwrap().len(), 2);
}

#[test]
fn the_example_refuses_damage() {
    let (registry, _folder) = grains();
    let cut = &grains_file(1)[..60];
    let error = registry.open_bytes(cut).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(48)));

    let salvaged = registry.open_bytes_with(cut, &OpenOptions::new().salvage(true)).unwrap();
    assert_eq!(frames(&salvaged).unwrap().len(), 1);
    assert_says(warnings(&salvaged), &["the last frame is incomplete"]);

    assert_says(frames(&registry.open_bytes(grains_file(2)).unwrap()).unwrap_err(), &["material[1]", "2 has no label"]);
}

#[test]
fn a_library_that_cannot_be_used_gets_a_warning_that_names_it() {
    let cases = [
        ("future.so", "-DVERSION=2", "version 2 of the plugin interface, and this program has 1"),
        ("other.so", "-DNO_ENTRY", "it is no plugin"),
        ("half.so", "-DLOAD=NULL", "lacks `open`, `open_frame` or `load`"),
        ("unnamed.so", "-DNAME=NULL", "null pointer"),
        ("odd.so", "-DNAME=\"My Format\"", "the name \"My Format\""),
        ("usurper.so", "-DNAME=\"csv\"", "`csv` is taken"),
        ("sly.so", "-DNAME=\"scf\"", "`scf` is taken"),
        #[cfg(target_os = "linux")]
        ("incomplete.so", "-DUNDEFINED", "in_no_library"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (name, flag, _) in cases {
        compile("cc", "unruly.c", &[flag], &folder.path().join(name));
    }
    std::fs::write(folder.path().join("text.so"), "no library").unwrap();
    std::fs::write(folder.path().join("README"), "no library either").unwrap();
    compile("cc", "grains.c", &[], &folder.path().join("sound.so"));

    let (mut registry, warnings) = registry_with(&folder);
    for (name, _, cause) in cases.into_iter().chain([("text.so", "", "the system cannot load it")]) {
        assert_says(warnings.lines().find(|line| line.contains(name)).unwrap_or_default(), &[cause]);
    }
    assert_eq!(warnings.lines().count(), cases.len() + 1, "{warnings}");
    let plugins = registry.formats().iter().filter(|format| format.plugin().is_some());
    assert!(plugins.map(|format| format.name()).eq(["grains"]));

    let absent = registry.load_plugins_from([folder.path().join("absent")]);
    assert_says(&absent[0], &["absent", "cannot be read"]);
}

#[test]
fn a_folder_that_is_named_twice_is_no_conflict_but_a_copy_is() {
    let (mut registry, folder) = grains();
    assert_eq!(registry.load_plugins_from([&folder]), []);
    std::fs::copy(folder.path().join("plugin.so"), folder.path().join("second.so")).unwrap();
    assert_says(&registry.load_plugins_from([&folder])[0], &["second.so", "`grains` is taken", "plugin.so"]);
}

#[test]
fn a_plugin_that_claims_everything_displaces_no_built_in_format() {
    let (registry, folder) = loaded("cc", "unruly.c", &[]);
    let format_of = |path: &Path| registry.open(path).unwrap().format().unwrap().name();
    assert_eq!(format_of(&sample("chpf/v3-named.chpf")), "chpf");
    assert_eq!(format_of(&sample("csv/pile.csv")), "csv");
    assert_eq!(format_of(&sample("binpool/every-type.pool")), "binpool");
    assert_eq!(registry.format_for("out.csv").unwrap().name(), "csv");

    let run = folder.path().join("run");
    std::fs::create_dir(&run).unwrap();
    for name in ["a_0.csv", "a_1.csv"] {
        std::fs::write(run.join(name), "x\n1\n").unwrap();
    }
    assert_eq!(values::<f64>(&registry.open(&run).unwrap().read(1).unwrap(), "x"), [1.0]);

    // What the built-in format cannot read is the plugin's, whatever the extension says.
    std::fs::write(folder.path().join("own.csv"), b"PK\x03\x04\0\0").unwrap();
    assert_eq!(format_of(&folder.path().join("own.csv")), "unruly");
}

#[test]
fn the_request_and_every_function_of_the_host_are_as_the_header_says() {
    let (registry, folder) = loaded("cc", "unruly.c", &[]);
    let path = folder.path().join("a.unruly");
    std::fs::write(&path, b"\0").unwrap();
    let mut limits = Limits::default();
    (limits.frame_bytes, limits.header_bytes, limits.columns, limits.nesting) = (1001, 1002, 1003, 1004);
    let options = fault("sibling").limits(limits).salvage(true);

    let error = registry.open_with([&path], &fault("sibling")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    std::fs::write(folder.path().join("beside.txt"), "").unwrap();

    let dataset = registry.open_with([&path], &options).unwrap();
    let frame = dataset.frame(0).unwrap();
    let threads = rayon::current_num_threads();
    assert_eq!(frame.meta.get("unruly").unwrap(), Some([1001, 1002, 1003, 1004, threads, 1]));
    assert_eq!(frame.omitted, ["its manners"]);
    assert!(frame.read::<Table>().unwrap().columns()[0].texts().unwrap().eq(["ice"]));
    assert_says(warnings(&dataset), &["beside.txt"]);
    assert_eq!(registry.format("unruly").unwrap().read_options()[0].help, "What to get wrong.");
}

#[test]
fn what_a_plugin_returns_is_checked() {
    let (registry, _folder) = loaded("cc", "unruly.c", &[]);
    let cases = [
        ("status", "unexpected status 99"),
        ("endless-message", "aaaaaaaa"),
        ("place", "other.txt: line 3, byte 7, field `version`: version 9; save it as version 8"),
        ("beyond", "byte 1: truncated: 1 bytes are needed"),
        ("no-frame", "frame 0 was counted, but is not there"),
        ("null-name", "the plugin `unruly` describes is refused: a text is a null pointer"),
        ("not-utf8", "is not UTF-8"),
        ("type", "12 is the code of no type"),
        ("width", "a width of at least 1"),
        ("wide-labels", "labels need one u32"),
        ("null-list", "a list of 2 items"),
        ("components", "1 component names for 2 components"),
        ("no-table", "before any table"),
        ("null-column", "a pointer that cannot be right"),
        ("two-columns", "two columns named `kind`"),
        ("two-tables", "two tables named `particles`"),
        ("json", "no JSON object"),
        ("rows", "exceed the limit"),
        ("code", "2 has no label"),
        ("no-labels", "1 has no label"),
        ("buffer", "buffer 1, which is not there"),
        ("plain", "labels to plain numbers"),
    ];
    // The plugin refuses to open a file while a handle is left, so each case also shows that the last one cleaned up.
    let read = |name| frames(&registry.open_bytes_with([0], &fault(name))?);
    for (name, cause) in cases {
        assert_says(read(name).unwrap_err(), &[cause]);
    }
    assert_eq!(read("none").unwrap().len(), 1);
}
