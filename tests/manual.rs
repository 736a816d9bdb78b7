//! The manual keeps up with the table of options.

use adder_runtime::front::{Form, Key};

#[test]
fn every_option_and_every_choice_is_described() {
    let page = include_str!("../docs/options.md");
    for key in Key::ALL {
        let words = if let Form::Word(words) = key.form() { words } else { &[] };
        for word in words.iter().chain([&key.name()]) {
            assert!(page.contains(&format!("`{word}`")), "{word}");
        }
    }
}
