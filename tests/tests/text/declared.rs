//! Text formats that are declared with `Line`, `TextRows` and `TextTable`.

use std::io::Cursor;

use codec_runtime::format::{Format, Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{
    Column, Conversion, CreateOptions, DType, Dataset, Error, ErrorKind, Frame, OpenOptions, Registry, Result, Select,
    TextLayout,
};
use codec_tests::cookbook::Grain;
use codec_tests::cookbook::text::Step;
use codec_tests::support::{assert_says, frame_of, frames, values, warnings};

const STEPS: &str = "time = 0.5\n# wet sand\n# second try\n2\n7 1.0 2.0 3.0\n8 4.0 5.0 6.0\ntime = 1.5\n0\n";
const PROBES: &str = "ROWS 3\nCOLUMNS material x heat\nsand 1.0 2.5\nclay 2.0 3.5\nsand 3.0 4.5\n";

/// A first column of labels, and then any numbers.
#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "probes", extensions = ["probes"])]
struct Probes {
    #[brw(args("ROWS"))]
    #[bw(map = |_| KeyedLine(particles.len()))]
    #[codec(skip)]
    count: KeyedLine<usize>,
    #[brw(args("COLUMNS material"))]
    #[bw(map = |_| KeyedLine(number_names(particles)))]
    #[codec(skip)]
    names: KeyedLine<Vec<String>>,
    #[br(args { count: *count, layout: row(&names) })]
    #[codec(table, columns = material_and_numbers)]
    particles: TextTable,
}

fn row(names: &[String]) -> TextLayout {
    let material = TextLayout::new().labels("material");
    names.iter().fold(material, |row, name| row.column(name, DType::F64, 1))
}

fn number_names(rows: &TextTable) -> Vec<String> {
    rows.columns().iter().skip(1).map(|column| column.name.clone()).collect()
}

fn material_and_numbers((): &(), _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let material = Slot::new("material", DType::U32, 1).or_labels();
    Ok(vec![TableSpec::new("particles").slot(material).scalars(&[DType::F64])])
}

fn open_with<F: Format>(bytes: impl Into<Vec<u8>>, options: OpenOptions) -> Result<Dataset> {
    Registry::new().with::<F>().open_bytes_with(bytes, &options.format(F::DESCRIPTION.name))
}

fn read<F: Format>(bytes: impl Into<Vec<u8>>) -> Result<Vec<Frame>> {
    frames(&open_with::<F>(bytes, OpenOptions::new())?)
}

fn fault<F: Format>(text: &str) -> Error {
    read::<F>(text).unwrap_err()
}

fn rewritten<F: Format>(bytes: impl Into<Vec<u8>>) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let options = CreateOptions::new().format(F::DESCRIPTION.name).strict(true);
    let dataset = open_with::<F>(bytes, OpenOptions::new()).unwrap();
    Conversion::new(&dataset).write(folder.path().join("out"), &options).unwrap();
    std::fs::read(folder.path().join("out")).unwrap()
}

fn texts(frame: &Frame, column: &str) -> Vec<String> {
    frame.default_table().unwrap().column(column).unwrap().texts().unwrap().map(String::from).collect()
}

#[test]
fn rows_of_a_struct_follow_their_header_lines() {
    let frames = read::<Step>(STEPS).unwrap();
    assert_eq!(frames.iter().map(|frame| frame.time).collect::<Vec<_>>(), [Some(0.5), Some(1.5)]);
    assert_eq!(values::<[f32; 3]>(&frames[0], "position"), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    let remarks: Vec<String> = frames[0].meta.section("grains").get("remarks").unwrap().unwrap();
    assert_eq!(remarks, ["wet sand", "second try"]);
    assert_eq!(rewritten::<Step>(STEPS), STEPS.as_bytes());
}

#[test]
fn a_header_names_the_columns() {
    let frame = &read::<Probes>(PROBES).unwrap()[0];
    assert_eq!(texts(frame, "material"), ["sand", "clay", "sand"]);
    assert_eq!(values::<f64>(frame, "heat"), [2.5, 3.5, 4.5]);
    assert_eq!(rewritten::<Probes>(PROBES), PROBES.as_bytes());
}

#[test]
fn text_as_people_save_it_gives_the_same_frames() {
    fn check<F: Format>(text: &str) {
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants: [Vec<u8>; 8] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\t").into(),
            text.replace("0.5", "5.0D-01").replace("\ntime", "\n\n\ntime").into(),
            format!("\u{feff}{text}").into(),
            format!("{text}\n \r\n").into(),
            text.trim_end().into(),
            utf16,
        ];
        for variant in variants {
            assert_eq!(read::<F>(variant.clone()).unwrap(), read::<F>(text).unwrap(), "{}", variant.escape_ascii());
        }
    }
    check::<Step>(STEPS);
    check::<Probes>(PROBES);
}

#[test]
fn errors_name_the_line() {
    let changed = |old, new| fault::<Step>(&STEPS.replace(old, new));
    assert_says(changed("time = 1.5", "times = 1.5"), &["line 7", "frames[1].time", "expected `time =`"]);
    assert_says(changed("\n2\n", "\n-2\n"), &["line 4", "expected a count, found \"-2\""]);
    assert_says(changed("0.5", "0.5 s"), &["line 1", "expected the end of the line, found \"s\""]);
    assert_says(changed("5.0", "five"), &["line 6", "position", "five"]);
    assert_says(fault::<Probes>(&PROBES.replace("heat", "x")), &["line 2", "`x`"]);
    assert_says(fault::<Probes>(&PROBES.replace("ROWS 3", "ROWS 2")), &["line 5", "follow the end"]);
}

#[test]
fn a_cut_is_never_misread_by_salvage() {
    let whole = read::<Step>(STEPS).unwrap();
    let second = STEPS.rfind("time").unwrap();
    for len in second + 1..STEPS.len() - 1 {
        let error = fault::<Step>(&STEPS[..len]);
        assert_eq!(error.kind(), ErrorKind::Truncated, "{error}");
        let salvaged = open_with::<Step>(&STEPS[..len], OpenOptions::new().salvage(true)).unwrap();
        assert_eq!(frames(&salvaged).unwrap(), whole[..1]);
        assert_says(warnings(&salvaged), &["salvage"]);
    }
}

#[test]
fn what_would_break_a_line_is_reported_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.probes");
    let registry = Registry::new().with::<Probes>();
    let material = Column::new("material", vec![0_u32]).with_labels(["wet\nsand"]).unwrap();
    let spaced = frame_of([material.clone(), Column::new("dry mass", vec![1.0])]);
    assert_says(registry.write(&path, &spaced).unwrap_err(), &["\"dry mass\" cannot be written as one word"]);
    assert!(registry.write(&path, &frame_of([material])).unwrap().is_lossy());
    assert_eq!(std::fs::read_to_string(path).unwrap(), "ROWS 1\nCOLUMNS material\nwet_sand\n");
}

/// Words that break anywhere, and then bytes.
#[binrw]
#[brw(big)]
#[derive(Codec)]
#[codec(name = "mixed")]
struct Mixed {
    #[br(args { count: 2, wrapped: true })]
    #[codec(table)]
    particles: TextRows<Grain>,
    #[brw(args("end"))]
    #[codec(skip)]
    end: KeyedLine<()>,
    #[br(count = 1)]
    #[codec(table)]
    walls: Rows<Grain>,
}

#[test]
fn binary_data_can_follow_wrapped_rows_and_a_line() {
    // The id's first bytes look like line ends.
    let wall = codec_tests::bytes![to_be_bytes: b"\n\r\n ", 1_f32, 2_f32, 3_f32];
    let file = [b"7 1\n2 3 8\r\n\r\n4 5 6 \r\nend\r\n", &wall[..]].concat();
    let frame = &read::<Mixed>(file.clone()).unwrap()[0];
    assert_eq!(values::<u32>(frame, "id"), [7, 8]);
    assert_eq!(frame.table("walls").unwrap().column("id").unwrap().as_slice(), Some(&[0x0a0d_0a20_u32][..]));
    assert_eq!(rewritten::<Mixed>(file.clone()), [b"7 1.0 2.0 3.0\n8 4.0 5.0 6.0\nend\n", &wall[..]].concat());
    assert_eq!(read::<Mixed>(&file[..file.len() - 1]).unwrap_err().line(), None);
}

/// Two blocks of one table.
#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "stacked")]
struct Stacked {
    #[br(count = 2, args { inner: binrw::args! { count: 2, layout: TextLayout::new().labels("kind").flags("is_wet", 1) } })]
    #[codec(table = "particles", columns = holds)]
    blocks: Vec<TextTable>,
}

fn holds((): &(), _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    Ok(vec![TableSpec::new("particles").scalars(DType::ALL).labels()])
}

#[test]
fn the_labels_of_several_blocks_are_joined() {
    let dataset = open_with::<Stacked>("sand T\nclay F\nsilt F\nsand T\n", OpenOptions::new()).unwrap();
    let frame: Frame = dataset.read(0).unwrap();
    assert_eq!(texts(&frame, "kind"), ["sand", "clay", "silt", "sand"]);
    assert_eq!(values::<u8>(&frame, "is_wet"), [1, 0, 0, 1]);
    assert_eq!(texts(&dataset.read_with(0, &Select::new().rows(1..3)).unwrap(), "kind"), ["clay", "silt"]);
}

#[test]
fn plain_binrw_reads_and_writes_the_same_structs() {
    let rows = "7 1.0 2.0 3.0\n".repeat(1000);
    let text = format!("time = 0.5\n1000\n{rows}");
    let mut reader = Cursor::new(format!("{text}{STEPS}"));
    let step = Step::read(&mut reader).unwrap();
    assert_eq!(reader.position(), text.len() as u64);
    let mut written = Cursor::new(Vec::new());
    step.write(&mut written).unwrap();
    assert_eq!(written.into_inner(), text.as_bytes());
}

#[test]
fn a_format_with_labels_passes_the_kit() {
    codec_runtime::check_format!(Probes);
}
