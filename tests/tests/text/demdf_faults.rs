//! What malformed and invalid DEMDF files give.

use codec_runtime::{ErrorKind, Limits};

use crate::demdf_reading::hopper;
use crate::support::{cells, names, read, reading, write, writing};

fn edited(old: &str, new: &str) -> String {
    assert!(hopper().contains(old), "{old}");
    hopper().replacen(old, new, 1)
}

fn error(text: &str, options: &str) -> String {
    read(text, &reading("demdf", options)).unwrap_err().to_string()
}

#[test]
fn a_wall_needs_no_normal() {
    let (frame, warnings) = read(edited("\"normal\": [0, 0, 1], ", ""), &reading("demdf", "")).unwrap();
    assert_eq!(warnings, [""; 0]);
    let (text, _) = write(&frame, &writing("demdf", "")).unwrap();
    assert!(text.contains("\"point\"") && !text.contains("normal"), "{text}");
}

#[test]
fn an_invalid_file_is_refused_or_loaded_with_a_warning() {
    let cases = [
        ("\"demdf\"", "\"vtk\"", "line 2, field `fileFormat`: expected \"demdf\", found \"vtk\""),
        ("ity\": 3", "ity\": 4", "line 5, field `dimensionality`: expected 2 or 3, found 4"),
        ("0.25", "-0.25", "line 6, field `time`: expected at least 0, found -0.25"),
        ("End\": 4", "End\": 0", "line 7, field `timeEnd`: expected more than 0, found 0"),
        ("25000", "-1", "line 9, field `timeStepCount`: expected at least 0, found -1"),
        ("1e6", "0", "line 12, field `eventCountEnd`: expected more than 0, found 0"),
        ("[0, 0, -9.81]", "[0, -9.81]", "line 14, field `bodyForce`: expected 3 numbers in 3D, found 2"),
        ("0.6}", "0.6}, {\"id\": 0}", "line 17, field `objectTypes`: object type 0 is defined twice"),
        ("[12, 3]", "[12, 4]", "line 22, field `interactions[0].objectTypes`: object type 4 is not defined"),
        ("Type\": 0", "Type\": 1", "line 29, field `objects.walls[0].objectType`: object type 1 is not defined"),
        ("0, 3],\n", "0, 77],\n", "line 26, field `objects.particles[1]`: object type 77 is not defined"),
        (
            "[2, 2, 3, ",
            "[2, 2, 3.5, ",
            "line 27, field `objects.particles[2]`: \
             the position [2.0, 2.0, 3.5] is outside the domain [[2.0, 2.0, 3.0], [-2.0, -2.0, 0.0]]",
        ),
    ];
    for (old, new, message) in cases {
        let text = edited(old, new);
        assert_eq!(error(&text, ""), format!("{message}; -o lenient=true loads the file anyway"));
        let (frame, warnings) = read(&text, &reading("demdf", "lenient=true")).unwrap();
        assert_eq!((frame.tables[0].len(), warnings), (3, vec![message.to_owned()]));
    }
}

#[test]
fn a_particle_of_an_undefined_type_gets_no_made_up_properties() {
    let (frame, _) = read(edited("0, 3],\n", "0, 77],\n"), &reading("demdf", "lenient=true")).unwrap();
    assert_eq!(names(&frame), ["position", "velocity", "object_type"]);
    assert_eq!(cells::<u32>(&frame, "object_type"), [12, 77, 12]);
}

#[test]
fn a_malformed_row_is_refused_even_leniently() {
    let cases = [
        ("0, 3],\n", "3],\n", "the row has 6 numbers, and the first has 7"),
        ("0, 3],\n", "0, 3, 4, 5],\n", "the row has 9 numbers, and the first has 7"),
        ("0, 3],\n", "0, 3.5],\n", "the object type 3.5 is no whole number that fits u32"),
        ("0, 3],\n", "0, -3],\n", "the object type -3.0 is no whole number that fits u32"),
        ("0.75", "NaN", "expected a finite number, found \"NaN\"; JSON has no NaN or infinity"),
        ("0.75", "1e999", "expected a finite number, found \"1e999\""),
        ("0.75", "null", "expected a finite number, found \"null\""),
        ("0.75", "0.75m", "expected a number, found \"0.75m\""),
        ("0.75,", "0.75", "expected `,` or `]`, found \"0.25\""),
        ("[-1.25, 0.75, 0.25, 0.5, -0.125, 0, 3]", "7", "expected a particle, as a list of numbers, found \"7\""),
    ];
    for (old, new, message) in cases {
        let expected = format!("line 26, field `objects.particles[1]`: {message}");
        assert_eq!(error(&edited(old, new), "lenient=true"), expected);
    }
}

#[test]
fn other_malformed_text_names_line_field_and_cause() {
    let cases = [
        (
            "ity\": 3",
            "ity\": 2",
            "line 25, field `objects.particles[0]`: the row has 7 numbers, but `dimensionality` says 2D, which needs 5",
        ),
        ("1e-5", "\"small\"", "line 8, field `timeStep`: invalid type: string \"small\", expected f64"),
        (
            "\"id\": 3",
            "\"id\": 3.5",
            "line 19, field `objectTypes[1].id`: \
             invalid value: floating point `3.5`, expected a whole number that fits u32",
        ),
        ("\"id\": 3, ", "", "line 19, field `objectTypes[1]`: missing field `id`"),
        ("\"timeEnd\"", "\"time\"", "line 7, field `time`: the key occurs twice, and either value could be meant"),
        ("{", "// a run\n{", "line 1: this is not JSON: expected value, found \"//\"; JSON has no comments"),
        (
            "1e-5",
            "-Infinity",
            "line 8, field `timeStep`: this is not JSON: invalid number, found \"Infinity\"; JSON has no NaN or infinity",
        ),
    ];
    for (old, new, message) in cases {
        assert_eq!(error(&edited(old, new), "lenient=true"), message);
    }
    let no_list = r#"{"objects": {"particles": {"x": [1]}}}"#;
    assert_eq!(error(no_list, ""), "line 1, field `objects.particles`: expected a list of rows");
    assert_eq!(error("{\"a\": 1}", ""), "this JSON is not DEMDF: it has neither `fileFormat` nor `objects.particles`");
}

#[test]
fn the_first_fault_among_many_rows_is_named() {
    let row = |index| if matches!(index, 4500 | 9000) { "[1, 2, 3]" } else { "[1, 2, 3, 4]" };
    let text = format!("{{\"particles\": [\n{}]}}", (0..10_000).map(row).collect::<Vec<_>>().join(",\r\n"));
    assert_eq!(error(&text, ""), "line 4502, field `particles[4500]`: the row has 3 numbers, and the first has 4");
}

#[test]
fn every_cut_is_called_truncated() {
    let text = hopper();
    for end in 0..text.trim_end().len() {
        let error = read(&text.as_bytes()[..end], &reading("demdf", "")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Truncated, "cut at {end}: {error}");
    }
}

#[test]
fn limits_hold() {
    let refusal = |text: &str, change: fn(&mut Limits)| {
        let mut limits = Limits::default();
        change(&mut limits);
        let error = read(text, &reading("demdf", "").limits(limits)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        error.message().to_owned()
    };
    let nested = |depth| edited("[8, 8, 6]", &("[".repeat(depth) + &"]".repeat(depth)));
    assert_eq!(refusal(&nested(100_000), |_| ()), "65 levels of nesting exceed the limit of 64");
    assert_eq!(refusal(&nested(500), |limits| limits.nesting = 1000), "JSON is read to a depth of 127 at most");
    assert!(read(nested(62), &reading("demdf", "")).is_ok());
    let zeros = edited("8, 8, 6", &("0,".repeat(10_000) + "0"));
    assert!(refusal(&zeros, |limits| limits.header_bytes = 1 << 20).ends_with("metadata exceed the limit of 1048576"));
    assert!(refusal(&hopper(), |limits| limits.frame_bytes = 100).ends_with("decoded bytes exceed the limit of 100"));
    assert_eq!(refusal(&hopper(), |limits| limits.columns = 4), "5 columns exceed the limit of 4");
}
