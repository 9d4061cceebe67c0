//! The runtime half of `#[derive(Codec)]`.

mod bulk_parts;
mod declaration;
mod file;
mod file_names;
mod fitness;
mod frame_parts;
mod frames_writer;
mod headers;
mod mapping;
mod outline;
mod part;
mod printout;
mod probe;
mod read_back;
mod reader;
mod reading;
mod step;
mod tables;
#[cfg(feature = "text")]
mod text_parts;
mod values;
mod verify;
mod viewing;
mod writer;
mod writing;

pub use declaration::Declaration;
pub use file::{
    Declared, FileStruct, FromOptions, HasByteOrder, MarkedFields, ReadsWith, Schema, SplitFiles, capabilities,
    ends_with, from_frame, has_byte_order, into_frame, parses_as, starts_with,
};
pub use file_names::{FilePattern, USUAL_FILE_NAMES};
pub use frame_parts::FrameParts;
pub use frames_writer::create_frames;
pub use mapping::Mapping;
pub use outline::Outline;
pub use part::FilePart;
pub use printout::{NoPrint, Printout, PrintsFields, PrintsLayout, PrintsMagic, PrintsOrder, Structured};
pub use probe::{NoLayout, NoMagic, Probe, Unprobed, WithLayout, WithMagic, WithMagicOfAnyOrder, detect_signature};
pub use reader::{first_part, open, open_frames};
pub use reading::Reading;
pub use values::{MetaField, MetaKey, NeedsNoMark, TimeField};
pub use viewing::{Meaning, Viewed};
pub use writer::create;
pub use writing::{Prepare, Writing, name_of_table};

use crate::options::OptionValue;
use crate::{Error, Result};

pub fn parse_option<T: OptionValue>(key: &str, text: &str) -> Result<T> {
    T::parse(text).ok_or_else(|| {
        let values = T::values();
        let error = Error::usage(format_args!("option `{key}` cannot be `{text}`"));
        if values.contains('|') {
            error.with_candidates(text, values.split('|'))
        } else {
            error.with_hint(format_args!("write {key}={values}"))
        }
    })
}
