//! Columns of text in CSV.

use std::fmt::Write;

use codec_runtime::{ChangeKind, Column, Frame, Limits, Select, Table};
use codec_schemas::registry;

use crate::csv_reading::{long_text, outcome};
use crate::support::{changed, convert, frame_of, read, reading, utf16, write, writing};

fn labelled(labels: &[&str]) -> Frame {
    let codes = Column::new("kind", (0..labels.len() as u32).collect());
    frame_of([codes.with_labels(labels.iter().copied()).unwrap(), Column::new("x", vec![0.5; labels.len()])])
}

#[test]
fn text_is_read_as_labels() {
    let text = "kind,x\n lot 12 b ,1\n\"say \"\"hi\"\", twice\",2\nnan,3\n,4\nNA,5\nTrue,6\n";
    let labels = r#"kind ["lot 12 b", "say \"hi\", twice", "nan", "", "NA", "True"]"#;
    assert_eq!(outcome(text, ""), [format!("{labels}; x f64 [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]")]);
    assert_eq!(outcome("element x\nNa 1\nNa 2\n", ""), [r#"element ["Na", "Na"]; x f64 [1.0, 2.0]"#]);
    assert_eq!(outcome("kind,x\nsand,1\n", "skip-columns=kind"), ["x f64 [1.0]"]);
}

#[test]
fn a_few_numbers_among_text_are_labels_too() {
    let warning = "`steel` has more text than numbers; reading both as labels";
    let values = r#"steel ["S355", "0304", "S235"]; x f64 [1.0, 2.0, 3.0]"#;
    assert_eq!(outcome("steel,x\nS355,1\n0304,2\nS235,3\n", ""), [values, warning]);
}

#[test]
fn labels_are_decoded_like_names() {
    let values = r#"kind ["Löß"]; x f64 [1.0]"#;
    assert_eq!(outcome(utf16("kind,x\nLöß,1\n", u16::to_be_bytes), ""), [values]);
    let guess = "some labels are not UTF-8; reading them as Windows-1252; -o code-page names another";
    assert_eq!(outcome(b"kind,x\nL\xf6\xdf,1\n", ""), [values, guess]);
    assert_eq!(outcome(b"kind,x\n\xec\xe5\xeb,1\n", "code-page=windows-1251"), [r#"kind ["мел"]; x f64 [1.0]"#]);
}

#[test]
fn labels_with_line_breaks_are_whole_in_every_piece_and_batch() {
    let dataset = registry().open_bytes_with(long_text(10_000), &reading("csv", "")).unwrap();
    for batch in dataset.batches::<Table>(0, &Select::new().columns(["note"]), 6_000).unwrap() {
        assert_eq!(batch.unwrap().columns()[0].labels().unwrap(), ["ä€😀\r\n1,2\r\n\""]);
    }
}

#[test]
fn texts_that_nearly_all_differ_are_kept_within_the_limits_or_reported() {
    let text = (0..5_000).fold("name,kind,x\n".to_owned(), |mut text, row| {
        writeln!(text, "grain-{row},k{},1", row % 300).unwrap();
        text
    });
    let (frame, warnings) = read(&text, &reading("csv", "")).unwrap();
    assert_eq!((frame.tables[0].columns()[0].labels().unwrap().len(), warnings.len()), (5_000, 0));

    let mut limits = Limits::default();
    limits.header_bytes = 100_000;
    let options = reading("csv", "").limits(limits);
    let (frame, warnings) = read(&text, &options).unwrap();
    assert_eq!(warnings, ["not read: the text column `name`, whose texts nearly all differ"]);
    assert_eq!(frame.tables[0].column("kind").unwrap().labels().unwrap().len(), 300);
    let source = registry().open_bytes_with(text, &options).unwrap();
    let error = convert(&source, &writing("csv", "").strict(true)).unwrap_err();
    assert!(error.message().contains("dropped the text column `name`"), "{error}");
}

#[test]
fn a_written_label_is_no_formula_no_value_and_one_field() {
    let labels =
        ["=1+A1", "-x", "@x", "#1", "12", "true", "NA", "'=x", "it's", " x ", "", "a,b", "a;=b", "5\" pipe", "v1.2"];
    let fields = [
        "'=1+A1",
        "'-x",
        "'@x",
        "'#1",
        "'12",
        "'true",
        "'NA",
        "''=x",
        "it's",
        "\"' x \"",
        "\"\"",
        "\"a,b\"",
        "\"a;=b\"",
        "\"5\"\" pipe\"",
        "v1.2",
    ];
    let (text, report) = write(&labelled(&labels), &writing("csv", "")).unwrap();
    assert_eq!(text, format!("kind,x\n{},0.5\n", fields.join(",0.5\n")));
    assert!(!report.is_lossy());
    for options in ["", "decimal=comma", "separator=blanks", "separator=tab"] {
        let (text, _) = write(&labelled(&labels), &writing("csv", options)).unwrap();
        assert_eq!(read(text, &reading("csv", "")).unwrap(), (labelled(&labels), vec![]), "{options}");
    }
}

#[test]
fn line_breaks_and_controls_in_a_label_become_spaces_and_are_reported() {
    let source = labelled(&["a\r\nb", "\t=1", "\x1b[2J"]);
    let (text, report) = write(&source, &writing("csv", "")).unwrap();
    assert_eq!(text, "kind,x\n\"a  b\",0.5\n\"' =1\",0.5\n\"' [2J\",0.5\n");
    assert_eq!(changed(&report, ChangeKind::Omitted), ["kind"]);
    assert!(write(&source, &writing("csv", "").strict(true)).is_err());
}
