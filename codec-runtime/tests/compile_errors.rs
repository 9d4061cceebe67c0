//! Pins what the compiler says about a faulty schema. `TRYBUILD=overwrite` updates the `.stderr` files.

#[test]
fn the_derives_explain_each_mistake() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/compile_errors/row/*.rs");
    cases.compile_fail("tests/compile_errors/file/*.rs");
    #[cfg(feature = "text")]
    cases.compile_fail("tests/compile_errors/line/misused_words.rs");
}

#[test]
#[rustversion::attr(not(stable(1.95)), ignore = "the compiler words these, and each version differently")]
fn the_traits_explain_wrong_types() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/compile_errors/types/*.rs");
    #[cfg(feature = "text")]
    cases.compile_fail("tests/compile_errors/line/not_a_word.rs");
}
