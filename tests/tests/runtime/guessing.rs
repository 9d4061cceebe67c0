//! Files that have neither a signature nor a known extension.

use codec_runtime::{Error, ErrorKind, Registry};
use codec_tests::bytes;
use codec_tests::cookbook::to_end::Bare;
use codec_tests::support::{assert_says, warnings};

/// A whole number of the rows of `Bare`.
const FITTING_BYTES: usize = 720;

fn registry() -> Registry {
    codec_schemas::registry().with::<Bare>()
}

fn refusal(bytes: impl Into<Vec<u8>>) -> Error {
    let error = registry().open_bytes(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownFormat);
    error
}

#[test]
fn a_format_without_a_signature_takes_a_file_only_with_a_warning() {
    let dataset = registry().open_bytes(vec![0x80; FITTING_BYTES]).unwrap();
    assert_eq!(dataset.format().unwrap().name(), "bare");
    assert_says(warnings(&dataset), &["guessing that this is bare", "--from bare"]);
}

#[test]
fn text_is_not_taken_for_binary_rows_whose_size_fits() {
    let notes = format!("{:FITTING_BYTES$}", "Remember to water the plants.\n");
    let message = refusal(notes).to_string();
    assert!(message.contains("--from") && !message.contains("chpf"), "{message}");

    let table = registry().open_bytes("1 2 3\n".repeat(FITTING_BYTES / 6)).unwrap();
    assert_eq!(table.format().unwrap().name(), "csv");
}

#[test]
fn an_unknown_file_gets_the_message_of_the_likeliest_format() {
    let ragged = refusal("x y z\n1 2 3\n4 5 6\n7 8 9\n1 2\n4 5 6\n");
    assert_eq!(ragged.line(), Some(5));
    assert_says(ragged, &["read as csv", "expected 3 fields"]);

    assert_says(refusal("{\"objects\": [1, 2"), &["read as demdf"]);

    // A continuation mark, and the length of the message that follows.
    let arrow_stream = bytes![to_le_bytes: u32::MAX, 120_u32, 16_u32, vec![0; 119]];
    assert_says(refusal(arrow_stream), &["an Arrow IPC stream"]);
}
