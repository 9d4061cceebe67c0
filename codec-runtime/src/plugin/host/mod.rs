//! Finds plugins, and adds their formats to a registry.

#[allow(unsafe_code, reason = "it calls into a library, and is called from there")]
mod boundary;
mod reader;
mod skeleton;

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::boundary::PluginFormat;
use self::reader::PluginReader;
use crate::registry::Settings;
use crate::source::Input;
use crate::{Error, FormatInfo, Registry, Result, Warning};

const FOLDERS_VARIABLE: &str = "PARTCODEC_PLUGINS";

impl Registry {
    /// Adds the formats of the plugins in the folders that the variable `PARTCODEC_PLUGINS` names, as `PATH` does.
    ///
    /// Whatever cannot be loaded is left out, and named in a warning. Without the variable, nothing is loaded.
    ///
    /// ```
    /// let mut registry = codec_runtime::Registry::new();
    /// for warning in registry.load_plugins() {
    ///     eprintln!("{warning}");
    /// }
    /// ```
    #[must_use = "the warnings say which libraries were left out"]
    pub fn load_plugins(&mut self) -> Vec<Warning> {
        let folders = std::env::var_os(FOLDERS_VARIABLE).unwrap_or_default();
        self.load_plugins_from(std::env::split_paths(&folders))
    }

    /// Like [`load_plugins`](Self::load_plugins), from these folders.
    ///
    /// Every library in them is run with the rights of the process, and stays loaded until it ends. So name only
    /// folders that the user has chosen.
    #[must_use = "the warnings say which libraries were left out"]
    pub fn load_plugins_from(&mut self, folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |path: &Path, message: String| warnings.push(Warning::new(path, message.into()));
        for folder in folders {
            let folder = folder.as_ref();
            // `PARTCODEC_PLUGINS=$PARTCODEC_PLUGINS:more` leaves an empty name, which nobody means as `.`.
            if folder.as_os_str().is_empty() {
                continue;
            }
            let libraries = libraries_in(folder).unwrap_or_else(|error| {
                warn(folder, format!("this folder of plugins cannot be read: {error}"));
                Vec::new()
            });
            for library in libraries {
                for error in self.load_library(&library) {
                    warn(&library, format!("not loaded: {error}"));
                }
            }
        }
        warnings
    }

    /// Adds each format that is sound, and returns what is wrong with the others.
    fn load_library(&mut self, library: &Path) -> Vec<Error> {
        // Given a whole path, the system's loader searches no folders of its own.
        let library = match library.canonicalize() {
            Ok(library) => library,
            Err(error) => return vec![error.into()],
        };
        if self.formats().iter().any(|format| format.plugin() == Some(&library)) {
            return Vec::new();
        }
        match boundary::load(&library) {
            Ok(formats) => {
                let add = |format: Result<PluginFormat>| self.add_plugin(format_info(format?, &library));
                formats.into_iter().map(add).filter_map(Result::err).collect()
            }
            Err(error) => vec![error],
        }
    }
}

/// In the order of their names, so that the same one wins a conflict on every machine.
fn libraries_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut libraries = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        // A build on macOS may have either extension.
        let is_library = path.extension().is_some_and(|extension| extension == DLL_EXTENSION || extension == "so");
        // A link that leads nowhere is worth a warning, and a named pipe would be waited on for ever.
        if is_library && (path.is_file() || !path.exists()) {
            libraries.push(path);
        }
    }
    libraries.sort();
    Ok(libraries)
}

fn format_info(format: PluginFormat, library: &Path) -> FormatInfo {
    let PluginFormat { description, options, functions } = format;
    let known = options.clone();
    let open = move |input: &Input, settings: &Settings| {
        PluginReader::open(functions, description, input, &settings.texts_for(&known))
    };
    let detect = move |head: &[u8]| functions.detect(head);
    FormatInfo::of_plugin(library, description, options, Arc::new(detect), Arc::new(open))
}
