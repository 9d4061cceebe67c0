#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    codec_fuzz::read_files(&["pvd", "pvtp", "pvtu"], &["a.pvd", "a_0000.vtp", "a_0001.vtp", "b.pvtp"], bytes);
});
