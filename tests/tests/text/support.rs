//! Reading and writing through the registry, with options as the command line has them.

use std::fs;
use std::io::Write;
use std::path::Path;

use codec_runtime::{
    Cell, ChangeKind, Column, Conversion, CreateOptions, Dataset, Element, ErrorKind, Frame, OpenOptions, Report,
    Result, SimulationBox, with_values,
};
use codec_schemas::registry;
use codec_tests::support::{assert_says, frames, warnings};
pub use codec_tests::support::{frame_of, sample};

fn pairs(options: &str) -> impl Iterator<Item = (&str, &str)> {
    options.split_whitespace().map(|pair| pair.split_once('=').unwrap())
}

/// The options for reading `format`, from text such as `header=2 decimal=comma`.
pub fn reading(format: &str, options: &str) -> OpenOptions {
    pairs(options).fold(OpenOptions::new().format(format), |all, (key, value)| all.option(key, value))
}

pub fn writing(format: &str, options: &str) -> CreateOptions {
    pairs(options).fold(CreateOptions::new().format(format), |all, (key, value)| all.option(key, value))
}

/// The frame, and the warnings.
pub fn read(bytes: impl AsRef<[u8]>, options: &OpenOptions) -> Result<(Frame, Vec<String>)> {
    let dataset = registry().open_bytes_with(bytes.as_ref(), options)?;
    let frame = dataset.read(0)?;
    Ok((frame, dataset.take_warnings().into_iter().map(|warning| warning.message).collect()))
}

/// All frames of a file whose format its content has to tell.
pub fn read_all(bytes: impl AsRef<[u8]>) -> Result<Vec<Frame>> {
    frames(&registry().open_bytes(bytes.as_ref())?)
}

/// All frames of a text in this format, and the warnings.
pub fn read_warned(bytes: impl AsRef<[u8]>, format: &str) -> (Vec<Frame>, String) {
    let dataset = registry().open_bytes_with(bytes.as_ref(), &reading(format, "")).unwrap();
    let frames = frames(&dataset).unwrap();
    (frames, dataset.take_warnings().into_iter().map(|warning| warning.message + "\n").collect())
}

/// The text after a strict conversion to its own format.
pub fn rewritten(text: &str) -> String {
    let dataset = registry().open_bytes(text).unwrap();
    convert(&dataset, &writing(dataset.format().unwrap().name(), "").strict(true)).unwrap().0
}

pub fn box_of(frame: &Frame) -> SimulationBox {
    frame.meta.get("box").unwrap().unwrap()
}

/// Checks that a text of several frames gives the same frames however an editor has saved it.
pub fn assert_survives_editors(text: &str) {
    let variants = [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', " \n ").into_bytes(),
        text.replace(' ', "\t").into_bytes(),
        text.replace("1.5", "0.15D+01").into_bytes(),
        format!("\u{feff}{text}\n\n").into_bytes(),
        utf16(text, u16::to_le_bytes),
    ];
    for variant in variants {
        assert_eq!(read_all(&variant).unwrap(), read_all(text).unwrap(), "{}", variant.escape_ascii());
    }
}

/// Checks that every cut in the second and last frame advises salvage, which keeps the first frame.
pub fn assert_cuts_are_salvaged(text: &str, second_frame: usize) {
    let last_number = text.rfind(' ').unwrap() + 1;
    for len in second_frame + 1..text.len() {
        let plain = &text.as_bytes()[..len];
        // A compressor that a running job writes through has flushed its data, and not ended its stream.
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(plain).and_then(|()| gzip.flush()).unwrap();
        let mut zstd = zstd::Encoder::new(Vec::new(), 1).unwrap();
        zstd.write_all(plain).and_then(|()| zstd.flush()).unwrap();
        for bytes in [plain, gzip.get_ref(), zstd.get_ref()] {
            let dataset = registry().open_bytes(bytes).unwrap();
            if bytes == plain && len > last_number {
                // It looks like a file that lacks only its last line break.
                assert_eq!(frames(&dataset).unwrap().len(), 2);
                assert_says(warnings(&dataset), &["may be cut off", "--salvage"]);
            } else {
                let error = frames(&dataset).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Truncated, "after {:?}: {error}", &text[..len]);
                assert_says(error, &["--salvage"]);
            }
            let salvaged = registry().open_bytes_with(bytes, &OpenOptions::new().salvage(true)).unwrap();
            assert_eq!(frames(&salvaged).unwrap(), read_all(text).unwrap()[..1], "after {:?}", &text[..len]);
        }
    }
}

fn written(write: impl FnOnce(&Path) -> Result<Report>) -> Result<(String, Report)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out");
    let report = write(&path).inspect_err(|_| assert!(!path.exists(), "a failure left its output behind"))?;
    Ok((fs::read_to_string(path)?, report))
}

pub fn write(frame: &Frame, options: &CreateOptions) -> Result<(String, Report)> {
    written(|path| registry().write_with(path, frame, options))
}

pub fn convert(dataset: &Dataset, options: &CreateOptions) -> Result<(String, Report)> {
    written(|path| Conversion::new(dataset).write(path, options))
}

pub fn names(frame: &Frame) -> Vec<&str> {
    frame.tables[0].columns().iter().map(Column::name).collect()
}

pub fn cells<'a, T: Cell>(frame: &'a Frame, name: &str) -> &'a [T] {
    frame.tables[0].column(name).unwrap().as_slice().unwrap()
}

/// The table in one line, such as `id u32 [1.0, 2.0]; x f64 [0.5, NaN]; kind ["a", "b"]`.
pub fn summary(frame: &Frame) -> String {
    let column = |column: &Column| {
        if let Some(texts) = column.texts() {
            return format!("{} {:?}", column.name(), texts.collect::<Vec<_>>());
        }
        let numbers: Vec<f64> = with_values!(column.values(), numbers => numbers.iter().map(|n| n.to_f64()).collect());
        format!("{} {} {numbers:?}", column.name(), column.dtype())
    };
    frame.tables[0].columns().iter().map(column).collect::<Vec<_>>().join("; ")
}

pub fn changed(report: &Report, kind: ChangeKind) -> Vec<&str> {
    let changes = report.changes.iter().filter(|change| change.kind == kind);
    changes.flat_map(|change| &change.names).map(String::as_str).collect()
}

pub fn utf16(text: &str, unit_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(unit_bytes).collect()
}

/// Finite floats of every magnitude, and the ones at the edges.
pub fn awkward_floats(count: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(5);
    let edges = [0.0, -0.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1e23, 9007199254740992.0];
    let others = std::iter::repeat_with(|| f64::from_bits(random.u64(..))).filter(|number| number.is_finite());
    edges.into_iter().chain(others).take(count).collect()
}

pub fn bits(numbers: &[f64]) -> Vec<u64> {
    numbers.iter().map(|number| number.to_bits()).collect()
}
