//! The end of the tutorial: the command reads Tipsy through a plugin.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;

use crate::{Shell, text_of};

/// A folder with `galaxy.tipsy`, and with the plugin in `plugins`.
fn shell_with_plugin() -> Shell {
    let shell = Shell::new();
    // The plugin is a dependency of the tests, so cargo has built it beside this program.
    let name = format!("{DLL_PREFIX}tipsy_plugin{DLL_SUFFIX}");
    let library = std::env::current_exe().unwrap().with_file_name(&name);
    fs::create_dir(shell.path().join("plugins")).unwrap();
    fs::copy(library, shell.path().join("plugins").join(name)).unwrap();

    let mut galaxy = 0.25_f64.to_be_bytes().to_vec();
    // The total, the dimensions, the counts of gas, dark and stars, and padding.
    galaxy.extend([1_u32, 3, 0, 0, 1, 0].map(u32::to_be_bytes).as_flattened());
    // A star: its mass, position and velocity, and four more numbers.
    galaxy.extend([2_f32, 1.5, 2.5, 3.5, 0., 0., 0., 0., 0., 0., 0.].map(f32::to_be_bytes).as_flattened());
    fs::write(shell.path().join("galaxy.tipsy"), galaxy).unwrap();
    shell
}

#[track_caller]
fn run(shell: &Shell, folders: &str, status: i32, line: &str) -> String {
    text_of(status, shell.command(line).env("PARTCODEC_PLUGINS", folders).output().unwrap())
}

#[test]
fn the_command_lists_reads_and_converts_a_plugins_format() {
    let shell = shell_with_plugin();
    let listed = run(&shell, "plugins", 0, "formats tipsy");
    assert!(
        listed.contains("tipsy (.tipsy, .std): Tipsy N-body snapshots") && listed.contains("tipsy_plugin"),
        "{listed}"
    );

    let dumped = run(&shell, "plugins", 0, "dump galaxy.tipsy --json --columns position");
    assert!(dumped.contains("\"time\":0.25") && dumped.contains("[1.5,2.5,3.5]"), "{dumped}");

    run(&shell, "plugins", 0, "convert galaxy.tipsy stars.vtp --table stars");
    assert!(shell.run(0, "dump stars.vtp --json").contains("[1.5,2.5,3.5]"));
    assert!(run(&shell, "plugins", 2, "convert stars.vtp back.tipsy").contains("tipsy files are only read"));
}

#[test]
fn only_the_folders_that_are_named_are_searched() {
    let shell = shell_with_plugin();
    assert!(!shell.run(0, "formats").contains("tipsy"));
    assert!(!run(&shell, ".", 0, "formats").contains("tipsy"));

    // An empty entry does not stand for the working folder, as it would in PATH.
    let mut inside = shell.command("formats");
    inside.current_dir(shell.path().join("plugins")).env("PARTCODEC_PLUGINS", ":");
    assert!(!text_of(0, inside.output().unwrap()).contains("tipsy"));
}

#[test]
fn what_cannot_be_loaded_is_a_warning_and_the_rest_works() {
    let shell = shell_with_plugin();
    fs::write(shell.path().join("plugins/broken.so"), "").unwrap();
    let text = run(&shell, "absent:plugins", 0, "info galaxy.tipsy");
    for part in ["warning: absent: ", "warning: plugins/broken.so: not loaded", "stars"] {
        assert!(text.contains(part), "{text}");
    }
}
