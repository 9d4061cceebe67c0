//! The code in the tutorial and the cookbook is that of the compiled examples.

use std::fs::read_to_string;
use std::path::Path;

fn assert_quotes(page: &str, sources: &str) {
    let page = read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(page)).unwrap();
    let blocks: Vec<&str> = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(blocks.len() > 2);
    for block in blocks {
        assert!(sources.contains(block), "this is in no compiled example:\n{block}");
    }
}

#[test]
fn the_tutorial_quotes_its_example() {
    let source = include_str!("../../plugins/tipsy/src/lib.rs");
    assert!(source.lines().count() <= 70);
    assert_quotes("adding-a-format.md", &[source, include_str!("../../examples/tipsy.rs")].concat());
}

#[test]
fn the_cookbook_quotes_its_recipes() {
    let recipes = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/cookbook").read_dir().unwrap();
    let recipes: String = recipes.map(|entry| read_to_string(entry.unwrap().path()).unwrap()).collect();
    assert_quotes("cookbook.md", &recipes);
    assert_quotes("text-formats.md", &recipes);
}
