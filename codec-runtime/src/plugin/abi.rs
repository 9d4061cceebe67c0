//! The types of `include/partcodec_plugin.h`, in its order. The header says what each member means.

use std::ffi::{CStr, CString, c_char, c_void};
use std::io;
use std::path::{Path, PathBuf};

use crate::format::Detection;
use crate::{DType, Error, ErrorKind, Result};

pub(super) const VERSION: u32 = 1;
pub(super) const ENTRY: &str = "partcodec_plugin_entry";

pub(super) type Status = i32;
pub(super) const OK: Status = 0;
pub(super) const END: Status = 1;
const INVALID: Status = 2;
const IO: Status = 7;
const FAILURES: [(Status, ErrorKind); 10] = [
    (INVALID, ErrorKind::Invalid),
    (3, ErrorKind::Truncated),
    (4, ErrorKind::Unsupported),
    (5, ErrorKind::Limit),
    (6, ErrorKind::Io(io::ErrorKind::NotFound)),
    (IO, ErrorKind::Io(io::ErrorKind::Other)),
    (8, ErrorKind::Usage),
    (9, ErrorKind::Missing),
    (10, ErrorKind::OutOfRange),
    (11, ErrorKind::Cancelled),
];

const NO_OFFSET: u64 = u64::MAX;

/// By their codes.
pub(super) const NUMBER_TYPES: [DType; 11] = {
    use DType::*;
    [I8, U8, I16, U16, I32, U32, I64, U64, F16, F32, F64]
};
pub(super) const LABELS: u32 = 11;

/// By their codes.
pub(super) const DETECTIONS: [Detection; 3] = [Detection::No, Detection::Possible, Detection::Certain];

pub(super) const MANY_FRAMES: u32 = 1;
pub(super) const INDEX: u32 = 2;
pub(super) const ROW_SALVAGE: u32 = 4;

#[repr(C)]
pub(super) struct RawError {
    offset: u64,
    line: u64,
    path: [u8; 1024],
    field: [u8; 256],
    message: [u8; 2048],
    hint: [u8; 512],
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct RawTexts {
    pub items: *const *const c_char,
    pub count: usize,
}

#[repr(C)]
pub(super) struct RawColumn {
    pub name: *const c_char,
    pub type_code: u32,
    pub width: usize,
    pub component_names: RawTexts,
    pub labels: RawTexts,
}

#[repr(C)]
pub(super) struct RawBuffer {
    pub column: usize,
    pub data: *mut c_void,
    pub bytes: usize,
}

// What these point to is the host's secret.
pub(super) type FileHandle = *const c_void;
pub(super) type SkeletonHandle = *mut c_void;
pub(super) type LabelsHandle = *mut c_void;
// And this is the plugin's: a reader, or a frame.
pub(super) type GuestHandle = *mut c_void;

#[repr(C)]
pub(super) struct RawHost {
    pub path: unsafe extern "C" fn(FileHandle) -> *const c_char,
    pub size: unsafe extern "C" fn(FileHandle) -> u64,
    pub read: unsafe extern "C" fn(FileHandle, u64, *mut c_void, usize, *mut RawError) -> Status,
    pub open_sibling: unsafe extern "C" fn(FileHandle, *const c_char, *mut FileHandle, *mut RawError) -> Status,
    pub keep_file: unsafe extern "C" fn(FileHandle),
    pub close_file: unsafe extern "C" fn(FileHandle),
    pub warn: unsafe extern "C" fn(FileHandle, *const c_char),
    pub set_time: unsafe extern "C" fn(SkeletonHandle, f64),
    pub add_table: unsafe extern "C" fn(SkeletonHandle, *const c_char, u64, u32),
    pub add_column: unsafe extern "C" fn(SkeletonHandle, *const RawColumn),
    pub set_metadata: unsafe extern "C" fn(SkeletonHandle, *const c_char, *const c_char),
    pub omit: unsafe extern "C" fn(SkeletonHandle, *const c_char),
    pub set_labels: unsafe extern "C" fn(LabelsHandle, usize, RawTexts),
}

#[repr(C)]
pub(super) struct RawRequest {
    pub host: &'static RawHost,
    pub file: FileHandle,
    pub option_keys: RawTexts,
    pub option_values: RawTexts,
    pub most_frame_bytes: u64,
    pub most_header_bytes: u64,
    pub most_columns: u64,
    pub most_nesting: u64,
    pub threads: u32,
    pub salvage: u32,
}

#[repr(C)]
pub(super) struct RawOption {
    pub key: *const c_char,
    pub values: *const c_char,
    pub help: *const c_char,
}

pub(super) type Open = unsafe extern "C" fn(*const RawRequest, *mut GuestHandle, *mut RawError) -> Status;
pub(super) type OpenFrame =
    unsafe extern "C" fn(GuestHandle, u64, SkeletonHandle, *mut GuestHandle, *mut RawError) -> Status;
pub(super) type LoadRows =
    unsafe extern "C" fn(GuestHandle, usize, u64, u64, *const RawBuffer, usize, LabelsHandle, *mut RawError) -> Status;

/// Every function is an `Option`, since C may leave any of them null.
#[repr(C)]
pub(super) struct RawFormat {
    pub name: *const c_char,
    pub summary: *const c_char,
    pub extensions: RawTexts,
    pub options: *const RawOption,
    pub option_count: usize,
    pub flags: u32,
    pub detect: Option<unsafe extern "C" fn(*const u8, usize) -> i32>,
    pub open: Option<Open>,
    pub frame_count: Option<unsafe extern "C" fn(GuestHandle) -> i64>,
    pub open_frame: Option<OpenFrame>,
    pub load: Option<LoadRows>,
    pub close_frame: Option<unsafe extern "C" fn(GuestHandle)>,
    pub close: Option<unsafe extern "C" fn(GuestHandle)>,
}

#[repr(C)]
pub(super) struct RawPlugin {
    pub version: u32,
    pub formats: *const RawFormat,
    pub format_count: usize,
}

impl RawError {
    const EMPTY: Self =
        Self { offset: NO_OFFSET, line: 0, path: [0; 1024], field: [0; 256], message: [0; 2048], hint: [0; 512] };

    /// An error as the other side gets it, and the status that goes with it.
    pub(super) fn encode(error: &Error) -> (Self, Status) {
        let raw = Self {
            offset: error.offset().unwrap_or(NO_OFFSET),
            line: error.line().unwrap_or(0),
            path: cut_to_fit(&error.path().map(Path::to_string_lossy).unwrap_or_default()),
            field: cut_to_fit(error.field().unwrap_or_default()),
            message: cut_to_fit(error.message()),
            hint: cut_to_fit(&error.hint().map(ToString::to_string).unwrap_or_default()),
        };
        let status = match FAILURES.iter().find(|(_, kind)| *kind == error.kind()) {
            Some((status, _)) => *status,
            None if matches!(error.kind(), ErrorKind::Io(_)) => IO,
            None => INVALID,
        };
        (raw, status)
    }

    /// Lends `call` an empty error, and gives it back if the status is not `OK`.
    pub(super) fn catch(call: impl FnOnce(&mut Self) -> Status) -> Result<()> {
        let mut raw = Self::EMPTY;
        match call(&mut raw) {
            OK => Ok(()),
            status => Err(raw.decode(status)),
        }
    }

    fn decode(&self, status: Status) -> Error {
        let message = text_in(&self.message).unwrap_or_else(|| "the plugin failed, and gave no reason".into());
        let mut error = match FAILURES.iter().find(|(known, _)| *known == status) {
            Some((_, ErrorKind::Truncated)) => Error::truncated(message.trim_start_matches("truncated: ")),
            Some((_, kind)) => Error::new(*kind, message),
            None => Error::invalid(format_args!("{message} (with the unexpected status {status})")),
        };
        if self.offset != NO_OFFSET {
            error = error.at_offset(self.offset);
        }
        if self.line != 0 {
            error = error.at_line(self.line);
        }
        if let Some(field) = text_in(&self.field) {
            error = error.in_field(field);
        }
        if let Some(hint) = text_in(&self.hint) {
            error = error.with_hint(hint);
        }
        error.in_file(text_in(&self.path).unwrap_or_default())
    }
}

/// As much of the text as fits before a NUL.
fn cut_to_fit<const N: usize>(text: &str) -> [u8; N] {
    let text = text.replace('\0', r"\0");
    let len = text.floor_char_boundary(N - 1);
    let mut bytes = [0; N];
    bytes[..len].copy_from_slice(&text.as_bytes()[..len]);
    bytes
}

/// The text before the NUL, which a careless plugin may have left out.
fn text_in(bytes: &[u8]) -> Option<String> {
    let text = bytes.split(|&byte| byte == 0).next()?;
    (!text.is_empty()).then(|| String::from_utf8_lossy(text).into_owned())
}

pub(super) fn c_text(text: impl AsRef<[u8]>) -> Result<CString> {
    CString::new(text.as_ref()).map_err(|_| {
        let text = String::from_utf8_lossy(text.as_ref());
        Error::unsupported(format_args!("{text:?} has a NUL, and so cannot be passed to or from a plugin"))
    })
}

pub(super) fn c_path(path: &Path) -> Result<CString> {
    c_text(path.as_os_str().as_encoded_bytes())
}

pub(super) fn path_from(text: &CStr) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into();
    #[cfg(not(unix))]
    return text.to_string_lossy().into_owned().into();
}

/// Owns what a [`RawTexts`] points to.
pub(super) struct TextList {
    _texts: Vec<CString>,
    pointers: Vec<*const c_char>,
}

impl TextList {
    pub(super) fn new(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let texts: Vec<CString> = texts.into_iter().map(c_text).collect::<Result<_>>()?;
        Ok(Self { pointers: texts.iter().map(|text| text.as_ptr()).collect(), _texts: texts })
    }

    /// It is valid as long as the list.
    pub(super) fn raw(&self) -> RawTexts {
        RawTexts { items: self.pointers.as_ptr(), count: self.pointers.len() }
    }
}
