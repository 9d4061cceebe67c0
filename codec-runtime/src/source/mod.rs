//! Where bytes come from: files, pipes and decoders, and the reader that binrw parses a skeleton from.

mod bytes;
mod compression;
mod context;
mod decoded;
mod file_id;
mod input;
mod parsed;
mod pipe;
mod skeleton;
mod text_extent;
#[cfg(feature = "testing")]
pub(crate) mod trap;
mod witness;
mod wrapper;
#[cfg(feature = "zstd")]
mod zstd_frames;

#[cfg(feature = "plugin")]
pub(crate) use bytes::ForeignBytes;
pub use bytes::{Source, SourceReader};
pub use compression::Compression;
pub(crate) use compression::Compressor;
pub(crate) use context::Context;
pub(crate) use decoded::Decoded;
pub(crate) use file_id::{FileId, Inputs};
pub use input::Input;
pub(crate) use parsed::Parsed;
pub use skeleton::is_live;
pub(crate) use skeleton::{check_fits, file_of, omit, remaining, rewinding};
#[cfg(feature = "text")]
pub(crate) use text_extent::note_text;
pub(crate) use wrapper::Wrapper;
