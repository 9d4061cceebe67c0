#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ["vtp", "vtu"]
    .into_iter()
    .for_each(|format| codec_fuzz::read(format, bytes)));
