//! `formats`: the registry in words.

use std::io::Write;

use clap::Args;
use codec_runtime::{FormatInfo, Registry, Result};

use crate::terminal::clean;

#[derive(Args)]
pub struct Formats {
    /// Only this format
    format: Option<String>,
}

impl Formats {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        if let Some(name) = &self.format {
            return describe(registry.format(name)?, out);
        }
        for (index, format) in registry.formats().iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            describe(format, out)?;
        }
        Ok(())
    }
}

fn describe(format: &FormatInfo, out: &mut impl Write) -> Result<()> {
    let description = format.description();
    let capabilities = format.capabilities();
    let extensions: Vec<String> = description.extensions.iter().map(|extension| format!(".{extension}")).collect();
    let extensions = if extensions.is_empty() { String::new() } else { format!(" ({})", extensions.join(", ")) };
    let summary = if description.summary.is_empty() { String::new() } else { format!(": {}", description.summary) };
    writeln!(out, "{}{extensions}{summary}", description.name)?;
    let frames = if description.has_many_frames { "any number of frames" } else { "one frame" };
    writeln!(out, "  {frames}; {}", if capabilities.is_some() { "read and written" } else { "only read" })?;
    if let Some(library) = format.plugin() {
        writeln!(out, "  from the plugin {}", clean(library.display()))?;
    }
    if let Some(capabilities) = capabilities {
        for line in capabilities.to_string().lines() {
            writeln!(out, "  {line}")?;
        }
    }
    for (side, options) in [("reading", format.read_options()), ("writing", format.write_options())] {
        for option in options {
            writeln!(out, "  -o {}={} ({side})\n      {}", option.key, option.values, option.help)?;
        }
    }
    Ok(())
}
