//! Each mistake is one error, on its token. `TRYBUILD=overwrite cargo test --test ui` renews the texts.

#[test]
fn ui() {
    let cases = trybuild::TestCases::new();
    cases.pass("tests/ui/pass/*.rs");
    cases.compile_fail("tests/ui/fail/*.rs");
}
