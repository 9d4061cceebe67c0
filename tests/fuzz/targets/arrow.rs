#![no_main]

libfuzzer_sys::fuzz_target!(init: codec_fuzz::allow_caught_panics(), |bytes: &[u8]| codec_fuzz::read("arrow", bytes));
