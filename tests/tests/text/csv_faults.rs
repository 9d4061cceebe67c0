//! CSV files that are ambiguous or broken.

use std::fs;

use codec_runtime::{ErrorKind, Frame, Limits, OpenOptions};

use crate::csv_reading::{long_text, outcome};
use crate::support::{read, reading, summary};

fn error(text: impl AsRef<[u8]>) -> String {
    read(text, &reading("csv", "")).unwrap_err().to_string()
}

/// The text is refused with a message that has each of `parts`, and `options` settle it.
#[track_caller]
fn assert_settled(text: &str, parts: &[&str], options: &str, values: &str) {
    let message = error(text);
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    assert_eq!(outcome(text, options)[0], values);
}

#[test]
fn an_unclear_decimal_mark_is_refused() {
    let doubt = ["line 2, field `x`: the comma in \"1,234\" could be decimal, or could group thousands", "-o decimal="];
    assert_settled("x;y\n1,234;5\n", &doubt, "decimal=comma", "x f64 [1.234]; y f64 [5.0]");
    assert_settled("x;y\n1,234;5\n", &doubt, "decimal=point", "x f64 [1234.0]; y f64 [5.0]");
    let both = ["line 3, field `x`: \"2,5\" has a comma, and \"1.234\" in line 2 has a point", "-o decimal="];
    assert_settled("x;y\n1.234;1\n2,5;2\n", &both, "decimal=comma", "x f64 [1234.0, 2.5]; y f64 [1.0, 2.0]");
    let grouped = ["line 2, field `x`", "grouped in thousands", "-o decimal="];
    assert_settled("x;y\n1.234.567,5;1\n", &grouped, "decimal=comma", "x f64 [1234567.5]; y f64 [1.0]");
    assert_settled("x\ty\n-1\u{a0}234,5\t1\n", &grouped, "decimal=comma", "x f64 [-1234.5]; y f64 [1.0]");
    let pairs = ["two columns, or one with decimal commas", "-o decimal=comma"];
    assert_settled("x\n1,5\n2,25\n", &pairs, "decimal=comma", "x f64 [1.5, 2.25]");
    let contradicted = read("x;y\n0.5;1\n", &reading("csv", "decimal=comma")).unwrap_err().to_string();
    assert!(
        contradicted.ends_with("found \"0.5\"; it has another decimal mark than -o decimal says"),
        "{contradicted}"
    );
}

#[test]
fn an_unclear_header_is_refused() {
    let values = "x f64 [1.5]; y f64 [2.5]";
    let two = ["line 1: ", "row of units", "-o header=1 -o first-row=3"];
    assert_settled("x,y\nm,m\n1.5,2.5\n", &two, "header=1 first-row=3", values);
    assert_settled("x,y\nm,\n1.5,2.5\n", &two, "header=1 first-row=3", values);
    let numbered = "n,x,y,z\n-,m,m,\n1,1,1,1\n2,1,1,1\n";
    assert!(
        error(numbered).contains("row of units") && error(numbered.replace("m,\n", "m\n")).contains("row of units")
    );
    assert_settled("left,right\nx,y\n1.5,2.5\n", &two, "header=2", values);
    let mixed = ["line 1: \"x,2024\" is neither a header nor a particle: it has both text and numbers", "-o header=1"];
    assert_settled("x,2024\n1.5,2.5\n", &mixed, "header=1", "x f64 [1.5]; 2024 f64 [2.5]");
    let short = ["line 1: \"x,y\"", "it has 2 fields, and the rows have 3", "-o first-row=2"];
    assert_settled("x,y\n1,2,3\n", &short, "first-row=2", "c0 u32 [1.0]; c1 u32 [2.0]; c2 u32 [3.0]");
}

#[test]
fn a_second_table_is_refused() {
    let parts = ["line 4: a second table begins with \"x,y\"", "-o header=4"];
    assert_settled("x,y\n1,2\n\nx,y\n3,4\n", &parts, "header=4", "x f64 [3.0]; y f64 [4.0]");
    assert!(error("a,b\n1,2\n3,4\n\nx,y\n5,6\n").starts_with("line 5: a second table begins"));
}

#[test]
fn a_count_above_the_rows_is_refused() {
    let parts = ["line 1: \"2\" is neither a header nor a particle", "-o first-row=2"];
    assert_settled("2\n0.5\t1\n1.5\t2\n", &parts, "first-row=2", "c0 f64 [0.5, 1.5]; c1 u32 [1.0, 2.0]");
}

#[test]
fn text_among_numbers_is_refused() {
    let parts = ["line 2, field `x`: expected a number, found \"?\"", "-o missing=", "-o skip-columns=x"];
    assert_settled("x,y\n?,1\n2,2\n", &parts, "missing=?", "x f64 [NaN, 2.0]; y f64 [1.0, 2.0]");
    assert_settled("x,y\n?,1\n2,2\n", &parts, "skip-columns=x", "y f64 [1.0, 2.0]");
    assert!(error("x,y\n1,1\n#DIV/0!,2\n").starts_with("line 3, field `x`: expected a number, found \"#DIV/0!\""));
    assert!(error("x,y\n1,1\n1e999,2\n").starts_with("line 3, field `x`: expected a number, found \"1e999\""));
    assert!(error("x,y\n1,1\nTrue,2\n").starts_with("line 3, field `x`: expected a number, found \"True\""));
    assert!(error("x\n1\n2\x1b[0m\n").contains(r#"found "2\u{1b}[0m""#));
}

#[test]
fn a_likely_reading_comes_with_its_doubt() {
    let cases = [
        ("x;y\n1.234;5\n", "x f64 [1.234]; y f64 [5.0]", "could group thousands", "decimal=point"),
        ("1,5\n2,25\n", "c0 u32 [1.0, 2.0]; c1 u32 [5.0, 25.0]", "one with decimal commas", "separator=comma"),
        (
            "0,1,2\n5,6,7\n",
            "c0 u32 [0.0, 5.0]; c1 u32 [1.0, 6.0]; c2 u32 [2.0, 7.0]",
            "number the columns",
            "header=none",
        ),
    ];
    for (text, values, doubt, option) in cases {
        let found = outcome(text, "");
        assert!(found[0] == values && found[1].contains(doubt), "{found:?}");
        assert_eq!(outcome(text, option), [values]);
    }
}

#[test]
fn rows_that_start_with_a_hash_can_be_kept() {
    assert_eq!(outcome("colour,x\n#f00,1\n", "comments=false"), ["colour [\"#f00\"]; x f64 [1.0]"]);
}

#[test]
fn broken_files_name_the_line() {
    assert_eq!(error("x,y\r\n1,2\r\n\r\n3\r\n4,5\r\n"), "line 4: expected 2 fields, found 1 in \"3\"");
    assert_eq!(error("x,y\r1,2\r3,4,5\r6,7\r"), "line 3: expected 2 fields, found 3 in \"3,4,5\"");
    assert_eq!(error("x,note\n1,a\n2,\"b\n3,c\n"), "line 3: a quote opens here and is not closed");
    assert_eq!(error("x,y\n1,2\n#,\"\n3,4\n#\"\n"), "line 3: a quote opens here and is not closed");
    assert_eq!(error(long_text(20_000) + "1,a\n"), "line 60002: expected 3 fields, found 2 in \"1,a\"");
    assert_eq!(error("a,b\nc,d\n"), "line 2: no column holds numbers; -o separator says what parts the fields");
    assert_eq!(error(b"PK\x03\x04\0\0"), "line 1: the file is not text: it has NUL bytes");
    assert!(error("").starts_with("truncated: the file is empty"));
}

#[test]
fn prose_is_not_taken_for_a_table() {
    assert_eq!(read("error 404\nerror 500\n", &OpenOptions::new()).unwrap_err().kind(), ErrorKind::UnknownFormat);
}

#[test]
fn salvage_reads_the_complete_lines() {
    let text = "x,y,z\n1,2,3\n4,5";
    assert_eq!(
        error(text),
        "line 3: truncated: expected 3 fields, found 2 in \"4,5\"; --salvage reads what is complete"
    );
    let (frame, warnings) = read(text, &reading("csv", "").salvage(true)).unwrap();
    assert_eq!(summary(&frame), "x f64 [1.0]; y f64 [2.0]; z f64 [3.0]");
    assert_eq!(warnings, ["salvage leaves out line 3, which has no end: \"4,5\""]);
}

#[test]
fn a_file_that_changes_after_it_was_opened_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pile.CSV");
    fs::write(&path, "x,y\n1,2\n3,4\n").unwrap();
    let dataset = codec_schemas::open(&path).unwrap();
    fs::write(&path, "x,y\n1,2\n3,a\n").unwrap();
    let error = dataset.read::<Frame>(0).unwrap_err().to_string();
    assert!(error.ends_with("the file was rewritten after it was opened; open it again"), "{error}");
    fs::write(&path, "x,y\n").unwrap();
    assert_eq!(dataset.read::<Frame>(0).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn limits_hold() {
    let mut limits = Limits::default();
    (limits.columns, limits.header_bytes) = (3, 4 << 20);
    let refusal = |text: &str| {
        let error = read(text, &reading("csv", "").limits(limits)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        (error.line(), error.message().to_owned())
    };
    assert_eq!(refusal("1,2,3,4\n"), (None, "4 columns exceed the limit of 3".into()));
    let endless = format!("x,y\n1,2\n3,\"{}", "4\n".repeat(200_000));
    assert_eq!(
        refusal(&endless),
        (Some(3), "the line, or a quote that opens in it, is longer than 262144 bytes".into())
    );
}
