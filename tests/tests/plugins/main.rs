//! Plugins, built from Rust and from C, and loaded as a user's would be.

#![cfg(unix)]

mod in_c;
mod in_rust;

use std::path::Path;

use codec_runtime::Registry;

/// The built-in formats and the plugins of this folder, with the warnings of loading them.
fn registry_with(folder: impl AsRef<Path>) -> (Registry, String) {
    let mut registry = codec_schemas::registry();
    let warnings = registry.load_plugins_from([folder]);
    (registry, warnings.iter().map(|warning| format!("{warning}\n")).collect())
}
