//! The legacy `.vtk` files that we write. `interop/test_vtk_legacy.py` has VTK read them.

use codec_runtime::testing::Sample;
use codec_runtime::{Column, CreateOptions, Frame, Report, Result, check_format};
use codec_schemas::vtk::legacy::{DataSet, Encoding, Version, Vtk, WriteOptions};
use codec_schemas::{open, registry};
use codec_tests::support::{assert_says, frame_of};

use crate::support::{particles, sample};

fn write(frame: &Frame, options: WriteOptions) -> Result<(Vec<u8>, Report)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.vtk");
    let report = registry().write_with(&path, frame, &CreateOptions::new().options(options))?;
    Ok((std::fs::read(path)?, report))
}

fn read(bytes: Vec<u8>) -> Frame {
    registry().open_bytes(bytes).unwrap().read(0).unwrap()
}

fn attributes() -> Frame {
    open(sample("attributes-binary.vtk")).unwrap().read(0).unwrap()
}

#[test]
fn passes_the_kit() {
    check_format!(Vtk);
    let grid = WriteOptions::default().dataset(DataSet::UnstructuredGrid).version(Version::V5_1);
    let sample = Sample::new().named("vtk-legacy_grid").frame(particles(0..2));
    check_format!(Vtk, sample.options(CreateOptions::new().options(grid)));
}

#[test]
fn ascii_has_the_attributes_the_title_and_the_names_of_its_source() {
    let (bytes, report) = write(&attributes(), WriteOptions::default().encoding(Encoding::Ascii)).unwrap();
    insta::assert_snapshot!(format!("{report}\n{}", String::from_utf8(bytes).unwrap()));
}

#[test]
fn every_choice_of_options_reads_back() {
    for rows in [0..0, 0..50] {
        let frame = Frame::from(particles(rows)).with_time(0.1);
        for version in [Version::V2_0, Version::V3_0, Version::V4_2, Version::V5_1] {
            for (encoding, dataset) in
                [(Encoding::Ascii, DataSet::UnstructuredGrid), (Encoding::Binary, DataSet::PolyData)]
            {
                let options = WriteOptions::default().version(version).encoding(encoding).dataset(dataset);
                let (bytes, report) = write(&frame, options).unwrap();
                let again = read(bytes);
                assert_eq!((&again.tables, again.time), (&frame.tables, frame.time), "{version:?} {encoding:?}");
                assert_eq!(report.to_string(), "");
            }
        }
    }
}

#[test]
fn an_old_version_reports_what_it_has_no_words_for() {
    let (bytes, report) = write(&attributes(), WriteOptions::default().version(Version::V3_0)).unwrap();
    assert_says(report, &["dropped the role of `stress` as Tensors", "numbered the components of `spin`"]);
    assert!(!String::from_utf8_lossy(&bytes).contains("METADATA"));
}

#[test]
fn a_name_is_always_one_word_and_never_a_keyword() {
    let with = |name: &str| frame_of([Column::new("position", vec![[0_f32; 3]]), Column::new(name, vec![1_u8])]);
    for name in ["a b\n%20\"温度", "NULL_ARRAY", "metadata", "POINTS"] {
        assert_eq!(read(write(&with(name), WriteOptions::default()).unwrap().0).tables, with(name).tables);
    }
    for name in [String::new(), " ".repeat(86)] {
        assert_says(write(&with(&name), WriteOptions::default()).unwrap_err(), &["1 to 255 bytes"]);
    }
}
