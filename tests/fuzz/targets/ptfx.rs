#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    codec_fuzz::read_files(&["ptfx"], &["a.ptfx", "a_0000.bin", "a_0001.bin", "a.ptfx.json"], bytes);
});
