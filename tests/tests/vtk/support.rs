//! Samples, small documents, and one-line ways to read and write them.

use std::path::{Path, PathBuf};

use codec_runtime::{Cell, Column, CreateOptions, Error, Frame, OpenOptions, Report, Result, Table};
use codec_schemas::registry;
use codec_schemas::vtk::WriteOptions;

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/vtk").join(name)
}

pub fn sample_bytes(name: &str) -> Vec<u8> {
    std::fs::read(sample(name)).unwrap()
}

/// The values that `make.py` gives to VTK, for any number of rows.
pub fn particles(rows: std::ops::Range<usize>) -> Table {
    fn column<T: Cell>(name: &str, rows: &std::ops::Range<usize>, value: fn(i64) -> T) -> Column {
        Column::new(name, rows.clone().map(|row| value(row as i64)).collect())
    }
    let columns = vec![
        column("position", &rows, |row| [row as f32 / 4.0, -row as f32, (row * row) as f32]),
        column("id", &rows, |row| 1000 + row),
        column("mass", &rows, |row| row as f64 / 10.0),
        column("kind", &rows, |row| (row % 3) as u8),
    ];
    Table::new("particles", columns).unwrap()
}

pub const POINTS: &str = r#"<Points><DataArray type="Float32" NumberOfComponents="3">0 1 2 3 4 5</DataArray></Points>"#;

/// A file of two points, with `point_data` on line 3.
pub fn document(root_attributes: &str, point_data: &str, after_body: &str) -> String {
    format!(
        "<VTKFile type=\"PolyData\" byte_order=\"LittleEndian\" {root_attributes}><PolyData>\n\
         <Piece NumberOfPoints=\"2\">{POINTS}<PointData>\n{point_data}\n</PointData></Piece></PolyData>{after_body}</VTKFile>"
    )
}

/// A file whose array `a` has these attributes and this text.
pub fn with_array(attributes: &str, text: &str) -> String {
    document("", &format!("<DataArray Name=\"a\" {attributes}>{text}</DataArray>"), "")
}

/// A file whose array `a`, two `UInt8`, is appended raw as these 32-bit words and then these bytes.
pub fn with_raw_array(root_attributes: &str, header: &[u32], data: &[u8]) -> Vec<u8> {
    let array = r#"<DataArray Name="a" type="UInt8" offset="0"/>"#;
    let xml = document(root_attributes, array, "<AppendedData encoding=\"raw\">_@</AppendedData>");
    let header = header.iter().flat_map(|word| word.to_le_bytes());
    replaced(xml.as_bytes(), "@", &header.chain(data.iter().copied()).collect::<Vec<_>>())
}

pub fn find(bytes: &[u8], text: &str) -> usize {
    bytes.windows(text.len()).position(|window| window == text.as_bytes()).expect("the text is there")
}

pub fn replaced(bytes: &[u8], old: &str, new: &[u8]) -> Vec<u8> {
    let start = find(bytes, old);
    [&bytes[..start], new, &bytes[start + old.len()..]].concat()
}

/// The frame of a file, and the warnings.
pub fn read_with(bytes: impl Into<Vec<u8>>, options: OpenOptions) -> Result<(Frame, Vec<String>)> {
    let dataset = registry().open_bytes_with(bytes, &options.format("vtp"))?;
    let frame = dataset.read(0)?;
    Ok((frame, dataset.take_warnings().into_iter().map(|warning| warning.message).collect()))
}

#[track_caller]
pub fn read(bytes: impl Into<Vec<u8>>) -> (Frame, Vec<String>) {
    read_with(bytes, OpenOptions::new()).unwrap()
}

#[track_caller]
pub fn refusal(bytes: impl Into<Vec<u8>>) -> Error {
    read_with(bytes, OpenOptions::new()).unwrap_err()
}

#[track_caller]
pub fn values<T: Cell>(frame: &Frame, name: &str) -> Vec<T> {
    frame.tables[0].column(name).expect("the column is there").as_slice().expect("it has this type").to_vec()
}

/// The bytes of a frame as a file of this name.
pub fn write(name: &str, frame: &Frame, options: WriteOptions) -> Result<(Vec<u8>, Report)> {
    let folder = tempfile::tempdir()?;
    let report = registry().write_with(folder.path().join(name), frame, &CreateOptions::new().options(options))?;
    Ok((std::fs::read(folder.path().join(name))?, report))
}
