//! The manual agrees with the code: its examples are the compiled ones, and its formats those of the registry.

use std::fs::read_to_string;
use std::path::Path;

fn assert_quotes(page: &str, sources: &str) {
    let page = read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(page)).unwrap();
    let blocks: Vec<&str> = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(blocks.len() > 2);
    // A block may join several excerpts, with an empty line between them.
    let sources = unindented(sources);
    for excerpt in blocks.iter().flat_map(|block| block.split("\n\n")) {
        assert!(sources.contains(&unindented(excerpt)), "this is in no compiled example:\n{excerpt}");
    }
}

fn unindented(code: &str) -> String {
    code.lines().flat_map(|line| ["\n", line.trim_start()]).collect()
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

/// The words between backticks in a cell of a table.
fn code_words(cell: &str) -> Vec<&str> {
    cell.split('`').skip(1).step_by(2).collect()
}

#[test]
fn the_readme_lists_the_formats_of_the_registry() {
    let readme = include_str!("../../../README.md");
    let section = readme.lines().skip_while(|line| *line != "## Formats").skip(1);
    let rows = section.take_while(|line| !line.starts_with("## ")).filter(|line| line.starts_with("| ["));
    let registry = codec_schemas::registry();

    let mut listed = Vec::new();
    for row in rows {
        let cells: Vec<&str> = row.split('|').collect();
        let ["", title, names, extensions, _used_by, ""] = cells[..] else {
            panic!("a row has to have four cells: {row}");
        };
        let mut registered_extensions = Vec::new();
        for name in code_words(names) {
            let format = registry.format(name).unwrap();
            assert_eq!(title.contains("only read"), format.capabilities().is_none(), "{name}");
            for extension in format.description().extensions {
                registered_extensions.push(format!(".{extension}"));
            }
            listed.push(name);
        }
        assert_eq!(code_words(extensions), registered_extensions, "{row}");
    }

    let mut registered: Vec<&str> = registry.formats().iter().map(|format| format.name()).collect();
    listed.sort_unstable();
    registered.sort_unstable();
    assert_eq!(listed, registered);
}
