//! Read, write, read again. The last byte chooses the format to write.

#![no_main]

libfuzzer_sys::fuzz_target!(init: codec_fuzz::allow_caught_panics(), |bytes: &[u8]| {
    if let Some((&choice, file)) = bytes.split_last() {
        codec_fuzz::rewrite(file, choice);
    }
});
