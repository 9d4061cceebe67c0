//! CSV files as people save them.

use std::fmt::Write;
use std::fs;

use codec_runtime::prelude::*;
use codec_runtime::{Frame, Select, Table};
use codec_schemas::registry;

use crate::support::{cells, names, read, reading, sample, summary, utf16};

const PLAIN: &str = "id,x,mass\n1,0.5,1234.5\n2,-1.25,1e-3\n";
const VALUES: &str = "id u32 [1.0, 2.0]; x f64 [0.5, -1.25]; mass f64 [1234.5, 0.001]";

/// The table in one line, and then each warning.
pub fn outcome(text: impl AsRef<[u8]>, options: &str) -> Vec<String> {
    let (frame, warnings) = read(text, &reading("csv", options)).unwrap();
    [summary(&frame)].into_iter().chain(warnings).collect()
}

#[test]
fn ordinary_variants_give_the_same_values_and_no_warning() {
    let variants = [
        PLAIN.to_owned(),
        PLAIN.trim_end().into(),
        format!("\u{feff}{PLAIN}"),
        format!("\n\n{PLAIN}\n  \n"),
        format!("sep=;\n{}", PLAIN.replace(',', ";")),
        format!("# {PLAIN}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', "\n \n"),
        PLAIN.replace('\n', ",\n"),
        PLAIN.replace('\n', ",\n").replacen(",\n", "\n", 1),
        PLAIN.replacen('\n', ",\n", 1),
        PLAIN.replace(',', " , "),
        PLAIN.replace(',', ";"),
        PLAIN.replace(',', ";").replace('.', ","),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', "\t").replace('.', ","),
        PLAIN.replace(',', " | "),
        PLAIN.replace(',', " ").replace('.', ","),
        "  id      x    mass\n   1    0.5  1234.5\n   2\t-1.25\t1e-3  \n".into(),
        "\"id\",\"x\",\"mass\"\n\"1\",\"0,5\",\"1234,5\"\n\"2\",\"-1,25\",\"1e-3\"\n".into(),
        "\"id\", \"x\", \"mass\"\n+1, .5, 1.2345D+03\n002, \u{2212}1.25, 1E-3\n".into(),
    ];
    for variant in variants {
        assert_eq!(outcome(&variant, ""), [VALUES], "{variant:?}");
    }
    assert_eq!(outcome(utf16(&PLAIN.replace(',', "\t"), u16::to_le_bytes), ""), [VALUES]);
    assert_eq!(outcome(utf16(PLAIN, u16::to_be_bytes), ""), [VALUES]);
}

#[test]
fn what_is_skipped_is_told() {
    let skipped = |what: &str| [VALUES.to_owned(), format!("not read: {what}")];
    let two_lines = skipped("2 lines of titles or comments, from line 1 on");
    assert_eq!(outcome(format!("Run 5, in March\nExported,2024\n\n{PLAIN}"), ""), two_lines);
    assert_eq!(outcome(format!("# a \"run\n{PLAIN}#3,0.5,2\n"), ""), two_lines);
    assert_eq!(outcome(format!("Pile,,\n100\n{PLAIN}"), ""), two_lines);
    assert_eq!(outcome(format!("{PLAIN},,\n"), ""), [VALUES, "skipping 1 row of bare separators, from line 4 on"]);
}

#[test]
fn files_of_other_programs() {
    let of = |name: &str| outcome(fs::read(sample(name)).unwrap(), "");
    let x = "f64 [0.5, -1.25, 1e-9]";
    let y = "f64 [2.0, 0.1, 1234.5]";
    let z = "f64 [0.0, 3.75, -8.0]";
    let material = r#"material ["glass", "steel, \"hard\"", "two\nlines"]"#;
    let pandas = [
        &format!("c0 u32 [0.0, 1.0, 2.0]; x {x}; y {y}; z {z}; r f64 [0.25, NaN, 0.125]; {material}"),
        "`r` has no value in 1 row, from line 3 on; reading NaN",
    ];
    assert_eq!(of("csv/pandas.csv"), pandas);
    let guess = "the column names are not UTF-8; reading them as Windows-1252; -o code-page names another";
    assert_eq!(of("csv/spreadsheet.csv"), [&format!("x {x}; y {y}; Höhe {z}"), guess]);
    let comment = "taking the column names from the comment in line 1; -o header=1 or none settles it";
    assert_eq!(of("csv/numpy.txt"), [&format!("x {x}; y {y}; z {z}"), comment]);
    assert_eq!(codec_schemas::open(sample("csv/numpy.txt")).unwrap().format().unwrap().name(), "csv");
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Grain {
    position: [f64; 3],
    velocity: [f64; 3],
}

#[test]
fn floats_that_were_printed_as_integers_fill_a_typed_view() {
    let grains: GrainColumns = codec_schemas::open(sample("csv/pile.csv")).unwrap().read(0).unwrap();
    assert_eq!((grains.position[1], grains.velocity[1]), ([-1.25, 0.1, 3.75], [0.0, 0.0, -2.0]));
    assert!(grains.velocity[2][1].is_sign_negative());
}

#[test]
fn columns_without_names_are_numbered() {
    assert_eq!(outcome("1.5,2\n3.5,4\n", ""), ["c0 f64 [1.5, 3.5]; c1 u32 [2.0, 4.0]"]);
    assert_eq!(outcome("1,5;2\n3,5;4\n", ""), ["c0 f64 [1.5, 3.5]; c1 u32 [2.0, 4.0]"]);
    assert_eq!(outcome("7\n8", ""), ["c0 u32 [7.0, 8.0]"]);
    assert_eq!(outcome("t = 0.5 s\n1 2 3\n", "")[0], "c0 u32 [1.0]; c1 u32 [2.0]; c2 u32 [3.0]");
    let repeated = "the header has 1 repeated name; reading the first as `x_c2`";
    assert_eq!(outcome(",x,x\n1,2,3\n", ""), ["c0 u32 [1.0]; x f64 [2.0]; x_c2 u32 [3.0]", repeated]);
}

#[test]
fn a_file_can_begin_with_another_comment_mark() {
    for mark in ["% ", "%% ", "//", "// ", "! "] {
        assert_eq!(outcome(format!("{mark}{PLAIN}"), ""), [VALUES], "{mark}");
    }
    let skipped = [VALUES, "not read: 3 lines of titles or comments, from line 1 on"];
    assert_eq!(outcome(format!("%Dimension,3\n% Date,\"Dec 1, 10:00\"\n% {PLAIN}% 3,1,1\n"), ""), skipped);
    assert_eq!(outcome("%x,y\n1,2\n", ""), ["x f64 [1.0]; y f64 [2.0]"]);
    assert_eq!(outcome("%Fe,y\n1,2\n", ""), ["%Fe u32 [1.0]; y f64 [2.0]"]);
    assert_eq!(outcome("% solids,y\n1,2\n", "comments=false"), ["% solids u32 [1.0]; y f64 [2.0]"]);
}

#[test]
fn units_stay_with_their_names_between_blanks() {
    for mark in ["", "% "] {
        let text = format!("{mark}id   r [m]   T (K)\n1 0.5 2.5\n");
        assert_eq!(outcome(text, ""), ["id u32 [1.0]; r [m] f64 [0.5]; T (K) f64 [2.5]"]);
    }
}

#[test]
fn booleans_are_bytes() {
    let text = "x,pandas,r,polars\n1,True,FALSE,true\n2,False,TRUE,true\n";
    assert_eq!(outcome(text, ""), ["x f64 [1.0, 2.0]; pandas u8 [1.0, 0.0]; r u8 [0.0, 1.0]; polars u8 [1.0, 1.0]"]);
    assert_eq!(outcome("fixed\nTrue\nFalse\n", ""), ["fixed u8 [1.0, 0.0]"]);
    assert_eq!(outcome("x,a\n1,TRUE\n2,NA\n", "")[0], "x f64 [1.0, 2.0]; a f64 [1.0, NaN]");
    assert_eq!(outcome("true,false\n1,2\n", ""), ["true u32 [1.0]; false u32 [2.0]"]);
}

#[test]
fn fortran_exponents() {
    let text = "a\n-2.5-241\n0.15+101\n.5D+01\n-.25d-1\n1.0Q+02\n1.5E-041\n";
    assert_eq!(outcome(text, ""), ["a f64 [-2.5e-241, 1.5e100, 5.0, -0.025, 100.0, 1.5e-41]"]);
    assert_eq!(outcome("a;b\n2,5-241;1,5D+01\n", ""), ["a f64 [2.5e-241]; b f64 [15.0]"]);
    for no_number in ["12-345", "1.5-20", "1.5-020", "1.5-2024", "1D2"] {
        let error = read(format!("a,b\n1,1\n{no_number},2\n"), &reading("csv", "")).unwrap_err();
        assert_eq!(error.message(), format!("expected a number, found \"{no_number}\""));
    }
}

#[test]
fn the_header_of_r_lacks_a_name_for_the_row_names() {
    let values = "c0 u32 [1.0, 2.0]; x f64 [0.5, 1.5]; y f64 [2.0, 3.0]";
    let quoted = "\"x\" \"y\"\n\"1\" 0.5 2\n\"2\" 1.5 3\n";
    for separator in [" ", ",", "\t", ";"] {
        let text = quoted.replace(' ', separator);
        assert_eq!(outcome(&text, ""), [values]);
        assert_eq!(outcome(&text, "header=1"), [values]);
        let guessed = outcome(text.replace('"', ""), "");
        assert!(guessed[0] == values && guessed[1].starts_with("line 1 lacks one name"), "{guessed:?}");
    }
    assert!(outcome("\"x\" \"y\"\n\"Mazda RX4\" 0.5 2\n", "")[0].ends_with("x f64 [0.5]; y f64 [2.0]"));
    assert_eq!(read("id,x\n1,0.5,2\n2,1.5,3\n", &reading("csv", "")).unwrap_err().line(), Some(1));
}

#[test]
fn a_summary_above_the_table_is_skipped_and_told() {
    let told = "not read: 2 lines of titles or comments, from line 1 on";
    for summary in ["Time,Np\n0.25,2\n\n", "Time,Np,Nb\n0.25,2,0\n\n", "Time,Np,a,b,c,d,e\n0.25,2,0,0,0,0,0\n\n"] {
        assert_eq!(outcome(format!("{summary}{PLAIN}"), ""), [VALUES, told], "{summary}");
        assert_eq!(outcome(format!("{summary}{PLAIN}").replace(',', ";").replace('\n', "\r\n"), ""), [VALUES, told]);
        assert_eq!(outcome(format!("{summary}x,y,z\n"), ""), ["x f64 []; y f64 []; z f64 []", told]);
    }
    assert_eq!(outcome(format!("Time,Np,Nb\n0.25,2,0\n,,\n{PLAIN}"), ""), [VALUES, told]);
}

#[test]
fn a_header_alone_is_an_empty_table() {
    for text in ["x,y\n", "x;y", "x y\n"] {
        assert_eq!(outcome(text, ""), ["x f64 []; y f64 []"], "{text:?}");
    }
}

#[test]
fn integers_keep_every_digit_or_the_loss_is_told() {
    let text = "a,b,c,d\n-1,-9223372036854775808,18446744073709551615,9007199254740993\n1,1,1,0.5\n";
    let (frame, warnings) = read(text, &reading("csv", "")).unwrap();
    assert_eq!(cells::<i32>(&frame, "a"), [-1, 1]);
    assert_eq!(cells::<i64>(&frame, "b"), [i64::MIN, 1]);
    assert_eq!(cells::<u64>(&frame, "c"), [u64::MAX, 1]);
    assert_eq!(warnings, ["not read: the last digits of the integers in `d`, which has to be f64"]);
}

#[test]
fn missing_and_non_finite_values() {
    assert_eq!(outcome("x\nNaN\n-inf\n-nan(ind)\n1.#INF00\n", ""), ["x f64 [NaN, -inf, NaN, inf]"]);
    let missing = "`x` has no value in 4 rows, from line 2 on; reading NaN";
    let found = outcome("x,y\n,1\nNA,2\n#N/A,3\n-999,4\n5,5\n", "missing=-999 skip-columns=y");
    assert_eq!(found, ["x f64 [NaN, NaN, NaN, NaN, 5.0]", missing]);
    assert_eq!(outcome("x\n1.5\n\"\"\n", "")[0], "x f64 [1.5, NaN]");
}

#[test]
fn a_code_page_can_be_named() {
    let (frame, warnings) = read(b"\xec\xe0\xf1\xf1\xe0\n1\n", &reading("csv", "code-page=windows-1251")).unwrap();
    assert_eq!((names(&frame), warnings), (vec!["масса"], vec![]));
}

/// Many pieces long, with line ends inside quotes and characters of every length.
pub fn long_text(rows: u32) -> String {
    (0..rows).fold("id,note,x\r\n".to_owned(), |mut text, row| {
        write!(text, "{row},\"ä€😀\r\n1,2\r\n\"\"\",{row}.5\r\n").unwrap();
        text
    })
}

#[test]
fn any_rows_of_a_long_file_load_alone() {
    let text = long_text(20_000);
    for bytes in [text.clone().into_bytes(), utf16(&text, u16::to_le_bytes)] {
        let dataset = registry().open_bytes_with(bytes, &reading("csv", "")).unwrap();
        for rows in [0..20_000, 3_999..12_345, 19_999..20_000, 7..7] {
            let frame: Frame = dataset.read_with(0, &Select::new().rows(rows.clone()).columns(["x", "id"])).unwrap();
            assert!(cells::<u32>(&frame, "id").iter().copied().eq(rows.clone().map(|row| row as u32)), "{rows:?}");
            assert!(cells::<f64>(&frame, "x").iter().copied().eq(rows.map(|row| row as f64 + 0.5)));
        }
        let batches = dataset.batches::<Table>(0, &Select::new(), 6_000).unwrap();
        assert_eq!(batches.map(|batch| batch.unwrap().len()).collect::<Vec<_>>(), [6_000, 6_000, 6_000, 2_000]);
    }
}

#[test]
fn the_last_row_can_change_the_type() {
    let (frame, _) = read(long_text(20_000) + "-0.5,a,1\n", &reading("csv", "")).unwrap();
    assert_eq!(cells::<f64>(&frame, "id")[19_999..], [19_999.0, -0.5]);
}

#[test]
fn comments_can_outlast_the_first_piece() {
    let found = outcome("# a long preamble\n".repeat(20_000) + PLAIN, "");
    assert_eq!(found, [VALUES, "not read: 20000 lines of titles or comments, from line 1 on"]);
}
