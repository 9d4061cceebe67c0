//! The text engine, through a small format that uses it as a dump's reader does.

use std::fmt::Write as _;
use std::io::{self, Read};

use codec_runtime::format::{Description, Format, FormatReader, Input, StoredFrame};
use codec_runtime::text::{TextBlock, TextColumn};
use codec_runtime::{DType, Dataset, ErrorKind, Frame, OpenOptions, Registry, Result, Select, Table};

use crate::support::{awkward_floats, bits, cells};

/// Frames of a count line of eight bytes, and that many rows of `kind x id y flag`, as lines or as words.
struct Dump<const IS_WORDS: bool>;

struct Frames<const IS_WORDS: bool> {
    input: Input,
    /// Where each frame that has been reached starts.
    offsets: Vec<u64>,
}

impl<const IS_WORDS: bool> Format for Dump<IS_WORDS> {
    type ReadOptions = ();
    type WriteOptions = ();
    const DESCRIPTION: Description = Description::new("dump", "a test", &["dump"]).many_frames().stream();

    fn open(input: &Input, (): &()) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(Frames::<IS_WORDS> { input: input.clone(), offsets: vec![0] }))
    }
}

impl<const IS_WORDS: bool> FormatReader for Frames<IS_WORDS> {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        loop {
            let nearest = index.min(self.offsets.len() - 1);
            let offset = self.offsets[nearest];
            if self.input.ends_at(offset)? {
                return Ok(None);
            }
            self.input.release_before(offset);
            let (count, start): ([u8; 8], u64) = self.input.parse_at(offset, codec_runtime::binrw::Endian::Big, ())?;
            let count = str::from_utf8(&count).unwrap().trim().parse().unwrap();
            let find = if IS_WORDS { TextBlock::words } else { TextBlock::lines };
            let block = find(&self.input, start, count, 5)?;
            self.offsets.truncate(nearest + 1);
            self.offsets.push(block.end());
            if nearest == index {
                let columns = vec![
                    TextColumn::labels("kind", 0),
                    TextColumn::numbers("yx", DType::F64, [3, 1]),
                    TextColumn::numbers("id", DType::I64, [2]),
                    TextColumn::flags("flag", [4]),
                ];
                return Ok(Some(StoredFrame::new(None, vec![block.table("particles", columns)?])));
            }
        }
    }
}

fn options() -> OpenOptions {
    OpenOptions::new().format("dump")
}

fn lines(text: &str) -> Result<Dataset> {
    Registry::new().with::<Dump<false>>().open_bytes_with(text, &options())
}

fn words(text: &str) -> Result<Dataset> {
    Registry::new().with::<Dump<true>>().open_bytes_with(text, &options())
}

fn error(dataset: Result<Dataset>, frame: usize) -> String {
    dataset.and_then(|dataset| dataset.read::<Frame>(frame)).unwrap_err().to_string()
}

const KINDS: [&str; 4] = ["H", "He", "a_label_of_many_bytes", "größe"];

/// Later rows have more kinds, so that pieces meet them in different orders.
fn kind_of(row: usize) -> &'static str {
    KINDS[(row * 7 / 3) % (1 + row / 1000).min(KINDS.len())]
}

fn frame_text(rows: usize) -> String {
    let floats = awkward_floats(rows);
    (0..rows).fold(format!("{rows:7}\n"), |mut text, row| {
        let flag = ["F", "T"][row % 2];
        writeln!(text, "{} {:e} {} {row}.25 {flag}", kind_of(row), floats[row], -(row as i64)).unwrap();
        text
    })
}

#[track_caller]
fn assert_rows(frame: &Frame, rows: std::ops::Range<usize>) {
    let floats = awkward_floats(rows.end);
    let expected: Vec<f64> = rows.clone().flat_map(|row| [row as f64 + 0.25, floats[row]]).collect();
    assert_eq!(bits(cells(frame, "yx")), bits(&expected));
    assert!(cells::<i64>(frame, "id").iter().copied().eq(rows.clone().map(|row| -(row as i64))));
    assert!(cells::<u8>(frame, "flag").iter().copied().eq(rows.clone().map(|row| row as u8 % 2)));
    assert!(frame.tables[0].column("kind").unwrap().texts().unwrap().eq(rows.map(kind_of)));
}

#[test]
fn any_rows_of_any_frame_load_alone() {
    let text = [3, 0, 9_000, 1].map(frame_text).concat();
    let dataset = lines(&text).unwrap();
    assert_rows(&dataset.read(3).unwrap(), 0..1);
    assert_rows(&dataset.read(1).unwrap(), 0..0);
    for rows in [0..9_000, 2_999..7_345, 8_999..9_000, 7..7] {
        assert_rows(&dataset.read_with(2, &Select::new().rows(rows.clone())).unwrap(), rows);
    }
}

#[test]
fn lines_as_people_save_them_give_the_same_values() {
    let rows = frame_text(4_000).split_off(8);
    let variants = [
        rows.replace('\n', "\r\n"),
        rows.replace('\n', "\r"),
        rows.replace(' ', "\t"),
        format!("  {}\n", rows.replace(' ', "   ").replace('\n', " \n  ").trim_end()),
        rows.replace(".25 ", ".25D+00 ").replace(" T\n", " .TRUE.\n"),
    ];
    for rows in variants {
        let dataset = lines(&format!("   4000\n{rows}   4000\n{}", rows.trim_end())).unwrap();
        (0..2).for_each(|frame| assert_rows(&dataset.read(frame).unwrap(), 0..4_000));
    }
}

#[test]
fn words_break_across_lines_anywhere() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut rewrapped = |rows: usize| {
        let text = frame_text(rows);
        let words = text[8..].split_whitespace().map(|word| [[" ", "\n", " \r\n\t"][random.usize(..3)], word].concat());
        text[..8].to_owned() + &words.collect::<String>()
    };
    let dataset = words(&(rewrapped(9_000) + &rewrapped(2))).unwrap();
    assert_rows(&dataset.read_with(0, &Select::new().rows(1..8_999)).unwrap(), 1..8_999);
    assert_rows(&dataset.read(1).unwrap(), 0..2);
}

#[test]
fn what_is_not_asked_for_is_not_parsed() {
    let dataset = lines("      1\nno numbers\n      2\nH ? 7 ? T\nH 1 oops 1 T\n").unwrap();
    let table: Table = dataset.read_with(1, &Select::new().rows(0..1).columns(["id"])).unwrap();
    assert_eq!(table.columns()[0].as_slice::<i64>().unwrap(), [7]);
}

#[test]
fn integers_can_be_spelled_as_whole_floats() {
    let frame: Frame = lines("      2\nH nan 1e+06 -inf T\nH 1 -3.0 1 T\n").unwrap().read(0).unwrap();
    assert_eq!(cells::<i64>(&frame, "id"), [1_000_000, -3]);
    assert!(cells::<f64>(&frame, "yx")[0] == f64::NEG_INFINITY && cells::<f64>(&frame, "yx")[1].is_nan());
}

#[test]
fn the_first_fault_is_named_by_line_and_column() {
    let cases = [
        ("H 1 2.5 1 T", "line 6005, field `id`: expected a number that i64 can hold in column 3, found \"2.5\""),
        ("H 1 1e17 1 T", "line 6005, field `id`: expected a number that i64 can hold in column 3, found \"1e17\""),
        ("H 1e999 x y T", "line 6005, field `yx`: expected a number that f64 can hold in column 2, found \"1e999\""),
        ("H 1 1 1 yes", "line 6005, field `flag`: expected T or F in column 5, found \"yes\""),
        ("H 1 1 1", "line 6005: expected 5 fields, found 4 in \"H 1 1 1\""),
        ("H 1 1 1 T 9", "line 6005: expected 5 fields, found 6 in \"H 1 1 1 T 9\""),
        ("", "line 6005: expected 5 fields, found 0 in \"\""),
    ];
    let sound = frame_text(2) + &frame_text(9_000);
    for (row, message) in cases {
        let mut text: Vec<&str> = sound.lines().collect();
        text[6004] = row;
        text[6005] = "H later";
        text[8500] = "H 1 later 1 T";
        assert_eq!(error(lines(&text.join("\n")), 1), message);
    }
}

#[test]
fn every_cut_is_truncated_unless_the_last_field_is_whole() {
    let text = "      2\nH 1.5 2 3.5e1 T\nH 1.5 2 3.5e1 true\n";
    let whole = [text.len() - "rue\n".len(), text.len() - 1];
    for end in 8..text.len() {
        for open in [lines, words] {
            let read = open(&text[..end]).and_then(|dataset| dataset.read::<Frame>(0));
            let kind = read.err().map(|error| error.kind());
            assert_eq!(kind, (!whole.contains(&end)).then_some(ErrorKind::Truncated), "{:?}", &text[..end]);
        }
    }
    let cut = error(lines(&text[..24]), 0);
    assert!(cut.starts_with("line 3: truncated: expected 2 rows, and the file ends after 1"), "{cut}");
}

#[test]
fn salvage_does_not_trust_a_line_without_an_end() {
    let text = frame_text(2).repeat(2);
    let registry = Registry::new().with::<Dump<false>>();
    let dataset = registry.open_bytes_with(text.trim_end(), &options().salvage(true)).unwrap();
    assert_eq!(dataset.frame_count().unwrap(), 1);
}

#[test]
fn a_count_beyond_the_file_allocates_nothing() {
    assert!(error(lines("9999999\nH 1 1 1 T\n"), 0).contains("expected 9999999 rows, and the file ends after 1"));
    let blank = format!("   9000\n{}", "\n".repeat(9_000));
    assert_eq!(lines(&blank).and_then(|dataset| dataset.frame_count()).unwrap_err().line(), Some(2));
}

/// Gives a few bytes at a time, and fails where a running simulation would make its reader wait.
struct Trickle(io::Cursor<String>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(&mut buffer[..11])? {
            0 => Err(io::Error::other("nothing more has been written yet")),
            count => Ok(count),
        }
    }
}

#[test]
fn a_pipe_is_read_no_further_than_the_frame_and_keeps_its_line_numbers() {
    let text = frame_text(50).repeat(2) + "      1\nH 1 x 1 T\n";
    let registry = Registry::new().with::<Dump<false>>();
    let dataset = registry.open_stream(Trickle(io::Cursor::new(text)), &options()).unwrap();
    (0..2).for_each(|frame| assert_rows(&dataset.read(frame).unwrap(), 0..50));
    assert!(error(Ok(dataset), 2).contains("line 104, field `id`"));
}

#[test]
fn a_long_block_ends_at_its_last_line_whatever_ends_its_lines() {
    // Enough text that its lines are counted on all cores. Later rows are shorter, so the count overshoots.
    const ROWS: usize = 120_000;
    for line_end in ["\n", "\r\n", "\r"] {
        let mut frame = format!("{ROWS:<7}\n");
        for id in 0..ROWS {
            let padding = if id < ROWS / 2 { id % 29 } else { 0 };
            write!(frame, "A 1 {id} 2 T{:padding$}{line_end}", "").unwrap();
        }
        let dataset = lines(&frame.repeat(2)).unwrap();
        assert_eq!(dataset.frame_count().unwrap(), 2);
        let ids: Table = dataset.read_with(1, &Select::new().columns(["id"])).unwrap();
        assert!(ids.columns()[0].as_slice::<i64>().unwrap().iter().copied().eq(0..ROWS as i64), "{line_end:?}");
    }
}

#[test]
fn a_half_is_rounded_once() {
    use codec_runtime::half::f16;
    use codec_runtime::text::parse_number;

    let parsed = |text: String| parse_number::<codec_runtime::Half>(text.as_bytes()).unwrap().0.to_bits();
    for below in 0..f16::MAX.to_bits() {
        let tie = (f16::from_bits(below).to_f64() + f16::from_bits(below + 1).to_f64()) / 2.0;
        let even = below + below % 2;
        let numbers = codec_runtime::Column::new("x", vec![tie.next_down(), tie, tie.next_up()]);
        let halves = numbers.cast(codec_runtime::DType::F16).unwrap();
        let halves = halves.as_slice::<codec_runtime::Half>().unwrap();
        assert!(halves.iter().map(|half| half.0.to_bits()).eq([below, even, below + 1]), "{tie}");
        assert_eq!([parsed(format!("{tie:.40}")), parsed(format!("{tie:.40}1"))], [even, below + 1]);
    }
    // Just below a tie, and just below the tie with infinity.
    assert_eq!(parsed("-2050.99999999999999999999".into()), f16::from_f32(-2050.0).to_bits());
    assert_eq!(parsed("65519.99999999999999999999".into()), f16::MAX.to_bits());
}
