//! Frames as CSV files.

use codec_runtime::{ChangeKind, Column, DType, ErrorKind, Frame, Half};

use crate::support::{
    awkward_floats, bits, cells, changed, convert, frame_of, names, read, reading, sample, write, writing,
};

fn read_back(source: &Frame, options: &str) -> Frame {
    let (frame, warnings) = read(write(source, &writing("csv", options)).unwrap().0, &reading("csv", "")).unwrap();
    assert_eq!(warnings, [""; 0]);
    frame
}

#[test]
fn vectors_are_split_and_the_rest_is_reported() {
    let (text, report) =
        convert(&codec_schemas::open(sample("demdf/hopper.json")).unwrap(), &writing("csv", "")).unwrap();
    insta::assert_snapshot!("hopper", format!("{report}\n{text}"));
}

#[test]
fn floats_read_back_exactly_in_every_dialect() {
    let mut numbers = awkward_floats(20_000);
    numbers.extend([f64::NAN, f64::INFINITY, f64::NEG_INFINITY]);
    let narrow = Column::new("narrow", numbers.iter().map(|&number| number.sin() as f32).collect());
    let widened = narrow.cast(DType::F64).unwrap();
    let source = frame_of(vec![Column::new("wide", numbers.clone()), narrow]);
    for options in ["", "decimal=comma bom=true", "separator=blanks", "separator=tab", "separator=bar"] {
        let back = read_back(&source, options);
        assert_eq!(bits(cells(&back, "wide")), bits(&numbers), "{options}");
        assert_eq!(bits(&cells(&back, "narrow")[..20_000]), bits(&widened.as_slice().unwrap()[..20_000]), "{options}");
    }
}

#[test]
fn integers_read_back_exactly() {
    let wide = vec![Column::new("u", vec![u64::MAX, 0]), Column::new("i", vec![i64::MIN, i64::MAX])];
    assert_eq!(read_back(&frame_of(wide.clone()), ""), frame_of(wide));
    assert_eq!(cells::<i32>(&read_back(&frame_of(vec![Column::new("b", vec![-128_i8])]), ""), "b"), [-128]);
}

#[test]
fn short_floats_are_reported_as_rounded() {
    let source = frame_of(vec![Column::new("x", vec![0.1_f32]), Column::new("h", vec![Half::from_f32(0.1)])]);
    let (text, report) = write(&source, &writing("csv", "")).unwrap();
    assert_eq!((text.as_str(), report.is_lossy()), ("x,h\n0.10000000149011612,0.0999755859375\n", false));
    let (text, report) = write(&source, &writing("csv", "short-floats=true")).unwrap();
    assert_eq!((text.as_str(), changed(&report, ChangeKind::Rounded)), ("x,h\n0.1,0.099975586\n", vec!["x", "h"]));
}

#[test]
fn names_stay_text_and_read_back_the_same() {
    let odd = [
        "=1+A1", "+x", "-x", "@x", "#", "'=x", "'x'", "''", "", " x ", "12", "1e5", "nan", "NA", "a,b", "a;=b", "a b",
        "\"q\"", "sep=;", "größe",
    ];
    let frame_with = |names: &[&str]| frame_of(names.iter().map(|name| Column::new(*name, vec![1.5, 2.5])));
    insta::assert_snapshot!("odd_names", write(&frame_with(&odd), &writing("csv", "")).unwrap().0);
    for options in ["", "decimal=comma", "separator=blanks"] {
        assert_eq!(names(&read_back(&frame_with(&odd), options)), odd, "{options}");
    }
    for name in odd.into_iter().chain(["%x", "//x", "!a", "true"]) {
        assert_eq!(read_back(&frame_with(&[name]), ""), frame_with(&[name]));
    }
}

#[test]
fn control_characters_in_names_are_refused() {
    for name in ["a\0", "a\nb", "\ta", "\x1b[31m", "a\u{202e}"] {
        let error = write(&frame_of(vec![Column::new(name, vec![1.5])]), &writing("csv", "")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().ends_with(&format!("as {name:?} does")), "{error}");
    }
}

#[test]
fn no_rows_leave_the_header() {
    let source = frame_of(vec![Column::new("x", Vec::<f64>::new()), Column::new("y", Vec::<f64>::new())]);
    assert_eq!(read_back(&source, ""), source);
}

#[test]
fn the_separator_suits_the_extension_and_the_decimal_mark() {
    let folder = tempfile::tempdir().unwrap();
    let source = frame_of(vec![Column::new("v.a", vec![[0.5, 1.0]])]);
    let path = folder.path().join("pile.TSV");
    codec_schemas::registry().write(&path, &source).unwrap();
    assert_eq!(std::fs::read_to_string(path).unwrap(), "v.a_x\tv.a_y\n0.5\t1.0\n");
    assert_eq!(write(&source, &writing("csv", "decimal=comma")).unwrap().0, "v.a_x;v.a_y\n0,5;1,0\n");
    assert_eq!(write(&source, &writing("csv", "decimal=comma separator=comma")).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_table_of_labels_alone_is_refused_since_it_would_not_be_read() {
    let labels = codec_schemas::open(sample("arrow/growing-dictionary.arrow")).unwrap();
    let error = convert(&labels, &writing("csv", "")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.to_string().contains("needs a column of numbers"), "{error}");
}
