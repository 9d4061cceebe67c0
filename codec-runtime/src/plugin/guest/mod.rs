//! Serves any [`Format`] to a host, from inside a plugin.

#[allow(unsafe_code, reason = "it is called from the host, and calls back")]
mod boundary;
mod panics;
mod serving;

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::abi::{self, RawFormat, RawOption, RawPlugin, RawTexts, TextList};
use crate::Result;
use crate::format::Format;
use crate::options::Options;

/// The description that a plugin's entry returns. It is made once, and never freed.
#[derive(Default)]
pub struct Exported(OnceLock<AtomicPtr<RawPlugin>>);

impl Exported {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// It is null if a format cannot be described.
    pub fn get(&self, formats: &[fn() -> Result<ExportedFormat>]) -> *const c_void {
        let describe = || {
            let formats: Vec<RawFormat> = formats.iter().map(|format| Ok(format()?.0)).collect::<Result<_>>()?;
            let format_count = formats.len();
            let plugin = RawPlugin { version: abi::VERSION, formats: formats.leak().as_ptr(), format_count };
            Ok(Box::into_raw(Box::new(plugin)))
        };
        let plugin = self.0.get_or_init(|| {
            panics::silence();
            // The first call records the process, so that the plugin can tell when its host has forked.
            crate::process::is_forked();
            AtomicPtr::new(panics::contain(describe).unwrap_or(ptr::null_mut()))
        });
        plugin.load(Ordering::Relaxed).cast()
    }
}

pub struct ExportedFormat(RawFormat);

impl ExportedFormat {
    pub fn of<F: Format>() -> Result<Self> {
        let description = F::DESCRIPTION;
        let mut options = Vec::new();
        for option in F::ReadOptions::list() {
            options.push(RawOption {
                key: lasting_text(&option.key)?,
                values: lasting_text(&option.values)?,
                help: lasting_text(&option.help)?,
            });
        }
        let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
        Ok(Self(RawFormat {
            name: lasting_text(description.name)?,
            summary: lasting_text(description.summary)?,
            extensions: lasting_texts(description.extensions)?,
            option_count: options.len(),
            options: options.leak().as_ptr(),
            flags: flag(description.has_many_frames, abi::MANY_FRAMES)
                | flag(description.is_index, abi::INDEX)
                | flag(description.has_row_salvage, abi::ROW_SALVAGE),
            detect: Some(boundary::detect::<F>),
            open: Some(boundary::open::<F>),
            frame_count: Some(boundary::frame_count),
            open_frame: Some(boundary::open_frame),
            load: Some(boundary::load),
            close_frame: Some(boundary::close_frame),
            close: Some(boundary::close),
        }))
    }
}

fn lasting_text(text: &str) -> Result<*const c_char> {
    Ok(abi::c_text(text)?.into_raw())
}

fn lasting_texts(texts: &[&str]) -> Result<RawTexts> {
    Ok(Box::leak(Box::new(TextList::new(texts)?)).raw())
}
