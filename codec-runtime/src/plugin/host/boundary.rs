//! All of the host's `unsafe` code: the calls into a plugin, and the functions that it calls back.
//!
//! Every argument here rests on one premise. The user has named the library, and so vouches that it keeps the
//! header's rules about memory: its pointers are null or valid for the stated lengths and times, and it passes back
//! only handles that it was given. No host can check that. Everything else that it says is checked.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ops::Range;
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use libloading::Library;

use super::skeleton::{Described, column_info};
use crate::format::{Description, Detection};
use crate::options::OptionInfo;
use crate::plugin::abi::{
    self, FileHandle, GuestHandle, LabelsHandle, RawBuffer, RawColumn, RawError, RawFormat, RawHost, RawPlugin,
    RawRequest, RawTexts, SkeletonHandle, Status, TextList,
};
use crate::source::{Input, Source};
use crate::{Error, Limits, Result, Values};

pub(super) struct PluginFormat {
    pub description: Description,
    pub options: Vec<OptionInfo>,
    pub functions: Functions,
}

/// The formats of a library. One that is malformed does not keep the others from being used.
pub(super) fn load(path: &Path) -> Result<Vec<Result<PluginFormat>>> {
    let library = open_library(path).map_err(|error| {
        let cause = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
        Error::invalid(format_args!("the system cannot load it: {cause}"))
    })?;
    // It is never unloaded: it may have started threads, and its functions are kept in every clone of the registry.
    let library: &'static Library = Box::leak(Box::new(library));

    // SAFETY: the header declares the function of this name with this type, and will in every version.
    let entry = unsafe { library.get::<unsafe extern "C" fn() -> *const RawPlugin>(abi::ENTRY) }
        .map_err(|_| Error::invalid(format_args!("it is no plugin, since it has no function `{}`", abi::ENTRY)))?;
    // SAFETY: the library is loaded, and the function has no conditions.
    let plugin = unsafe { entry() };
    if plugin.is_null() {
        return Err(Error::invalid("it failed to describe its formats"));
    }

    // SAFETY: the pointer is not null, and the struct of every version starts with a `u32`. No more is read yet,
    // since that of another version may be shorter.
    let version = unsafe { plugin.cast::<u32>().read() };
    if version != abi::VERSION {
        let message =
            format!("it has version {version} of the plugin interface, and this program has {}", abi::VERSION);
        return Err(Error::unsupported(message).with_hint("build it again for this version of partcodec"));
    }
    // SAFETY: the version is ours, so the struct is a `RawPlugin`. It and its array stay valid for ever.
    let formats = unsafe { items((*plugin).formats, (*plugin).format_count) }?;
    if formats.is_empty() {
        return Err(Error::invalid("it has no formats"));
    }
    // SAFETY: the texts and arrays of each format stay valid for ever too.
    Ok(formats.iter().map(|format| unsafe { read_format(format) }).collect())
}

#[cfg(unix)]
fn open_library(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
    // With `RTLD_NOW`, a function that the library lacks is an error here, and not a crash at its first call.
    // SAFETY: this runs the library's initialisers, which the user vouches for by naming its folder.
    unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
}

#[cfg(windows)]
fn open_library(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::windows::{LOAD_LIBRARY_SEARCH_DEFAULT_DIRS, LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR, Library};
    // Without these flags, the libraries that it needs would be looked for in the working folder too.
    let flags = LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | LOAD_LIBRARY_SEARCH_DEFAULT_DIRS;
    // SAFETY: this runs the library's initialisers, which the user vouches for by naming its folder.
    unsafe { Library::load_with_flags(path, flags) }.map(Into::into)
}

/// # Safety
///
/// The pointers in `raw` are null or valid.
unsafe fn read_format(raw: &RawFormat) -> Result<PluginFormat> {
    // SAFETY: each of these is a pointer in `raw`, with the count that `raw` has for it.
    let (name, summary, extensions, raw_options) = unsafe {
        (text(raw.name)?, optional_text(raw.summary)?, texts(raw.extensions)?, items(raw.options, raw.option_count)?)
    };
    let is_name_letter = |letter: char| matches!(letter, 'a'..='z' | '0'..='9' | '-' | '_');
    if name.is_empty() || !name.chars().all(is_name_letter) {
        return Err(Error::invalid(format_args!("the name {name:?} is not of lower-case letters, digits, - and _")));
    }
    if let Some(odd) = extensions.iter().find(|extension| extension.is_empty() || extension.contains(['.', '/'])) {
        return Err(Error::invalid(format_args!("the format `{name}` has {odd:?}, which is no extension")));
    }
    let (Some(open), Some(open_frame), Some(load)) = (raw.open, raw.open_frame, raw.load) else {
        return Err(Error::invalid(format_args!("the format `{name}` lacks `open`, `open_frame` or `load`")));
    };

    let mut options = Vec::new();
    for option in raw_options {
        // SAFETY: these are pointers in an array of `raw`.
        let (key, values, help) = unsafe { (text(option.key)?, text(option.values)?, text(option.help)?) };
        options.push(OptionInfo { key: key.to_lowercase().replace('_', "-"), values, help });
    }

    // A description is made of constants. These few bytes stay for as long as the library does.
    let extensions: Vec<&str> = extensions.into_iter().map(|extension| &*extension.to_lowercase().leak()).collect();
    let description = Description {
        has_many_frames: raw.flags & abi::MANY_FRAMES != 0,
        is_index: raw.flags & abi::INDEX != 0,
        has_row_salvage: raw.flags & abi::ROW_SALVAGE != 0,
        ..Description::new(name.leak(), summary.unwrap_or_default().leak(), extensions.leak())
    };
    let RawFormat { detect, frame_count, close_frame, close, .. } = *raw;
    let functions = Functions { detect, open, frame_count, open_frame, load, close_frame, close };
    Ok(PluginFormat { description, options, functions })
}

/// Those of one format. They can be called for ever, since no library is unloaded.
#[derive(Clone, Copy)]
pub(super) struct Functions {
    detect: Option<unsafe extern "C" fn(*const u8, usize) -> i32>,
    open: abi::Open,
    frame_count: Option<unsafe extern "C" fn(GuestHandle) -> i64>,
    open_frame: abi::OpenFrame,
    load: abi::LoadRows,
    close_frame: Option<unsafe extern "C" fn(GuestHandle)>,
    close: Option<unsafe extern "C" fn(GuestHandle)>,
}

impl Functions {
    pub(super) fn detect(&self, head: &[u8]) -> Detection {
        let Some(detect) = self.detect else { return Detection::No };
        // SAFETY: the pointer and the length are those of one slice, which outlives the call.
        let code = unsafe { detect(head.as_ptr(), head.len()) };
        *usize::try_from(code).ok().and_then(|code| abi::DETECTIONS.get(code)).unwrap_or(&Detection::No)
    }
}

/// A reader that the plugin has made. It is closed when the file and the last of its frames are dropped.
struct ReaderHandle {
    handle: GuestHandle,
    functions: Functions,
    /// The plugin may use it until `close` has returned, and a field is dropped only after that.
    _file: Arc<LentFile>,
}

// SAFETY: the header lets any thread call any function with the handle.
unsafe impl Send for ReaderHandle {}
// SAFETY: the only calls that may not overlap are `open_frame` and `frame_count`. Both take the one `OpenedFile`
// mutably, and a frame's reference serves only to keep the reader open.
unsafe impl Sync for ReaderHandle {}

impl Drop for ReaderHandle {
    fn drop(&mut self) {
        if let Some(close) = self.functions.close {
            // SAFETY: `open` has succeeded with this handle, and this is its only `close`. Each frame holds a
            // reference to the reader, so all of them have been closed.
            unsafe { close(self.handle) }
        }
    }
}

pub(super) struct OpenedFile {
    reader: Arc<ReaderHandle>,
    format: &'static str,
    limits: Limits,
}

impl OpenedFile {
    pub(super) fn open(
        functions: Functions,
        format: &'static str,
        input: &Input,
        options: &[(&str, &str)],
    ) -> Result<Self> {
        let file = LentFile::new(input.clone())?;
        let keys = TextList::new(options.iter().map(|(key, _)| key))?;
        let values = TextList::new(options.iter().map(|(_, value)| value))?;
        let limits = *input.limits();
        let request = RawRequest {
            host: &HOST,
            file: Arc::as_ptr(&file).cast(),
            option_keys: keys.raw(),
            option_values: values.raw(),
            most_frame_bytes: limits.frame_bytes,
            most_header_bytes: limits.header_bytes,
            most_columns: limits.columns,
            most_nesting: limits.nesting,
            threads: rayon::current_num_threads().try_into()?,
            salvage: input.salvages().into(),
        };
        let mut handle = ptr::null_mut();
        // SAFETY: the request, its lists, the handle and the error are locals that outlive the call. The file
        // moves into the `ReaderHandle`, which keeps it until `close` has returned.
        RawError::catch(|error| unsafe { (functions.open)(&request, &mut handle, error) })?;
        Ok(Self { reader: Arc::new(ReaderHandle { handle, functions, _file: file }), format, limits })
    }

    pub(super) fn frame_count(&mut self) -> Option<usize> {
        let frame_count = self.reader.functions.frame_count?;
        // SAFETY: the reader is open, and `&mut self` rules out a call that overlaps.
        unsafe { frame_count(self.reader.handle) }.try_into().ok()
    }

    pub(super) fn open_frame(&mut self, index: usize) -> Result<Option<(OpenedFrame, Described)>> {
        let mut skeleton = Collector::new(Described::new(self.limits));
        let mut handle = ptr::null_mut();
        let mut status = abi::OK;
        let result = RawError::catch(|error| {
            let open_frame = self.reader.functions.open_frame;
            // SAFETY: the reader is open, and `&mut self` rules out a call that overlaps. The skeleton is the type
            // that the callbacks take it for, and it, the handle and the error outlive the call.
            status = unsafe { open_frame(self.reader.handle, index as u64, skeleton.handle(), &mut handle, error) };
            status
        });
        if status == abi::END {
            return Ok(None);
        }
        result?;
        // It is made before the check, so that a frame that is refused is closed too.
        let frame = OpenedFrame { handle, reader: self.reader.clone() };
        let described = skeleton.finish().map_err(|error| self.blame(error))?;
        Ok(Some((frame, described)))
    }

    /// Says that the fault is in what the plugin has said, so that the user does not look for it in the file alone.
    pub(super) fn blame(&self, error: Error) -> Error {
        let message = format!("the frame that the plugin `{}` describes is refused: {}", self.format, error.message());
        let kind = error.kind();
        error.restated(kind, message)
    }
}

pub(super) struct OpenedFrame {
    handle: GuestHandle,
    reader: Arc<ReaderHandle>,
}

// SAFETY: the header lets any thread call any function with the handle.
unsafe impl Send for OpenedFrame {}
// SAFETY: a shared reference allows only `load`, whose calls may overlap according to the header.
unsafe impl Sync for OpenedFrame {}

type LoadedLabels = Vec<Option<Vec<String>>>;

impl OpenedFrame {
    /// Fills `values`, which have room for these rows of these columns. Returns any labels that each has got.
    pub(super) fn load(
        &self,
        table: usize,
        rows: Range<usize>,
        columns: &[usize],
        values: &mut [Values],
    ) -> Result<LoadedLabels> {
        let buffer = |(&column, values): (&usize, &mut Values)| {
            let bytes = values.as_bytes_mut();
            RawBuffer { column, bytes: bytes.len(), data: bytes.as_mut_ptr().cast() }
        };
        let buffers: Vec<RawBuffer> = columns.iter().zip(values).map(buffer).collect();
        let mut labels: Collector<LoadedLabels> = Collector::new(vec![None; buffers.len()]);
        let load = self.reader.functions.load;
        let first = rows.start as u64;
        let count = rows.len() as u64;
        // SAFETY: the frame is open. `StoredTable` has checked that the rows and the columns exist, each once. Each
        // buffer is the whole of a `Vec` of its column's type that is borrowed mutably until this returns, and any
        // bytes are valid numbers. The labels are the type that `set_labels` takes them for.
        RawError::catch(|error| unsafe {
            load(self.handle, table, first, count, buffers.as_ptr(), buffers.len(), labels.handle(), error)
        })?;
        labels.finish()
    }
}

impl Drop for OpenedFrame {
    fn drop(&mut self) {
        if let Some(close_frame) = self.reader.functions.close_frame {
            // SAFETY: `open_frame` has succeeded with this handle, this is its only `close_frame`, and no `load`
            // borrows it any more. The reader is a field, and so is still open.
            unsafe { close_frame(self.handle) }
        }
    }
}

// What follows is called by the plugin. Each function needs the arguments that the header asks for.

static HOST: RawHost = RawHost {
    path,
    size,
    read,
    open_sibling,
    keep_file,
    close_file,
    warn,
    set_time,
    add_table,
    add_column,
    set_metadata,
    omit,
    set_labels,
};

/// What a `FileHandle` points to. It always lies in an `Arc`.
struct LentFile {
    input: Input,
    source: Source,
    path: CString,
}

impl LentFile {
    fn new(input: Input) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { source: input.source()?, path: abi::c_path(input.path())?, input }))
    }

    /// # Safety
    ///
    /// The handle is that of a request or of `open_sibling`, and is not given up during `'a`.
    unsafe fn behind<'a>(handle: FileHandle) -> &'a Self {
        // SAFETY: both make their handle from an `Arc<LentFile>`, whose count the caller says is above 0.
        unsafe { &*handle.cast() }
    }
}

unsafe extern "C" fn path(file: FileHandle) -> *const c_char {
    // SAFETY: the plugin passes a file that it holds. The text lives as long as that file.
    unsafe { LentFile::behind(file) }.path.as_ptr()
}

unsafe extern "C" fn size(file: FileHandle) -> u64 {
    // SAFETY: the plugin passes a file that it holds.
    unsafe { LentFile::behind(file) }.source.len()
}

unsafe extern "C" fn read(
    file: FileHandle,
    offset: u64,
    into: *mut c_void,
    len: usize,
    error: *mut RawError,
) -> Status {
    // SAFETY: the plugin passes a file that it holds.
    let source = unsafe { &LentFile::behind(file).source };
    let result = source.check_range(offset, len as u64).and_then(|()| {
        if len == 0 {
            return Ok(());
        }
        // SAFETY: the plugin passes room for `len` bytes that nothing else uses during the call, and `len` is within
        // the file's length, so below `isize::MAX`. C may not have initialised them, which a slice needs.
        let room = unsafe {
            into.write_bytes(0, len);
            std::slice::from_raw_parts_mut(into.cast::<u8>(), len)
        };
        source.read_at(offset, room)
    });
    // SAFETY: the plugin passes room for an error.
    unsafe { report(result, error) }
}

unsafe extern "C" fn open_sibling(
    file: FileHandle,
    name: *const c_char,
    sibling: *mut FileHandle,
    error: *mut RawError,
) -> Status {
    // SAFETY: the plugin passes a file that it holds, and a text.
    let (file, name) = unsafe { (LentFile::behind(file), borrowed_text(name)) };
    let opened = name.and_then(|name| LentFile::new(file.input.sibling(abi::path_from(name))?));
    // SAFETY: the plugin passes room for a handle, and for an error. It now owns the handle's one count.
    unsafe { report(opened.map(|opened| sibling.write(Arc::into_raw(opened).cast())), error) }
}

unsafe extern "C" fn keep_file(file: FileHandle) {
    // SAFETY: the handle is the pointer of an `Arc<LentFile>`, whose count is above 0 while the plugin holds it.
    unsafe { Arc::increment_strong_count(file.cast::<LentFile>()) }
}

unsafe extern "C" fn close_file(file: FileHandle) {
    // SAFETY: the plugin gives up a count that it has got from `open_sibling` or `keep_file`.
    unsafe { Arc::decrement_strong_count(file.cast::<LentFile>()) }
}

unsafe extern "C" fn warn(file: FileHandle, message: *const c_char) {
    // SAFETY: the plugin passes a file that it holds, and a text.
    if let (file, Ok(message)) = unsafe { (LentFile::behind(file), borrowed_text(message)) } {
        file.input.warn(message.to_string_lossy());
    }
}

/// # Safety
///
/// `error` is null, or room for an error.
unsafe fn report(result: Result<()>, error: *mut RawError) -> Status {
    let Err(failure) = result else { return abi::OK };
    let (raw, status) = RawError::encode(&failure);
    if !error.is_null() {
        // SAFETY: it is not null, and so the caller says that it can be written.
        unsafe { error.write(raw) }
    }
    status
}

/// What callbacks fill in, or their first fault. It spares a plugin from checking each call.
struct Collector<T>(Result<T>);

impl<T> Collector<T> {
    fn new(start: T) -> Self {
        Self(Ok(start))
    }

    fn handle(&mut self) -> *mut c_void {
        ptr::from_mut(self).cast()
    }

    fn finish(self) -> Result<T> {
        self.0
    }

    /// # Safety
    ///
    /// The handle is that of a live collector of this very `T`, which nothing else uses during the call.
    unsafe fn update(handle: *mut c_void, change: impl FnOnce(&mut T) -> Result<()>) {
        // SAFETY: the caller says so.
        let Self(state) = unsafe { &mut *handle.cast::<Self>() };
        if let Ok(value) = state
            && let Err(fault) = change(value)
        {
            *state = Err(fault);
        }
    }
}

/// # Safety
///
/// The handle is the one that `open_frame` was given, that call has not returned, and no other callback is using it.
unsafe fn describe(skeleton: SkeletonHandle, change: impl FnOnce(&mut Described) -> Result<()>) {
    // SAFETY: `OpenedFile::open_frame` passes a `Collector<Described>`, and leaves it alone until the call returns.
    unsafe { Collector::update(skeleton, change) }
}

unsafe extern "C" fn set_time(skeleton: SkeletonHandle, time: f64) {
    let change = |frame: &mut Described| {
        frame.time = Some(time);
        Ok(())
    };
    // SAFETY: the plugin passes the skeleton of the running `open_frame`, from one thread at a time.
    unsafe { describe(skeleton, change) }
}

unsafe extern "C" fn add_table(skeleton: SkeletonHandle, name: *const c_char, rows: u64, loads_in_parts: u32) {
    // SAFETY: the plugin passes the skeleton of the running `open_frame`, from one thread at a time, and a text.
    unsafe { describe(skeleton, |frame| frame.add_table(text(name)?, rows, loads_in_parts != 0)) }
}

unsafe extern "C" fn add_column(skeleton: SkeletonHandle, column: *const RawColumn) {
    // SAFETY: the plugin passes the skeleton of the running `open_frame`, from one thread at a time, and a column
    // whose pointers are null or valid.
    unsafe {
        describe(skeleton, |frame| {
            let RawColumn { name, type_code, width, component_names, labels } = items(column, 1)?[0];
            frame.add_column(column_info(text(name)?, type_code, width, texts(component_names)?, texts(labels)?)?)
        });
    }
}

unsafe extern "C" fn set_metadata(skeleton: SkeletonHandle, meta: *const c_char, encoding: *const c_char) {
    // SAFETY: the plugin passes the skeleton of the running `open_frame`, from one thread at a time, and two texts.
    unsafe { describe(skeleton, |frame| frame.set_metadata(optional_text(meta)?, optional_text(encoding)?)) }
}

unsafe extern "C" fn omit(skeleton: SkeletonHandle, what: *const c_char) {
    // SAFETY: the plugin passes the skeleton of the running `open_frame`, from one thread at a time, and a text.
    unsafe { describe(skeleton, |frame| text(what).map(|what| frame.omitted.push(what))) }
}

unsafe extern "C" fn set_labels(labels: LabelsHandle, buffer: usize, list: RawTexts) {
    // SAFETY: the plugin passes a list whose pointers are null or valid.
    let list = unsafe { texts(list) };
    let change = |labels: &mut LoadedLabels| {
        let no_buffer =
            || Error::invalid(format_args!("the plugin gave labels to buffer {buffer}, which is not there"));
        *labels.get_mut(buffer).ok_or_else(no_buffer)? = Some(list?);
        Ok(())
    };
    // SAFETY: the plugin passes the handle of the running `load`, from one thread at a time. `OpenedFrame::load`
    // has made it from a `Collector<LoadedLabels>`, and leaves that alone until the call returns.
    unsafe { Collector::update(labels, change) }
}

/// # Safety
///
/// `first` is null, or points to `count` items that stay as they are during `'a`.
unsafe fn items<'a, T>(first: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if first.is_null() || !first.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::invalid(format_args!("a list of {count} items has a pointer that cannot be right")));
    }
    // SAFETY: the pointer is aligned and not null, the size fits `isize`, and the caller vouches for the items.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

/// # Safety
///
/// `pointer` is null, or points to bytes that end with NUL and stay as they are during `'a`.
unsafe fn borrowed_text<'a>(pointer: *const c_char) -> Result<&'a CStr> {
    if pointer.is_null() {
        return Err(Error::invalid("a text is a null pointer"));
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(pointer) })
}

/// # Safety
///
/// `pointer` is null, or points to bytes that end with NUL.
unsafe fn text(pointer: *const c_char) -> Result<String> {
    // SAFETY: the caller vouches for the bytes, and they are copied before this returns.
    let text = unsafe { borrowed_text(pointer) }?;
    text.to_str().map(String::from).map_err(|_| Error::invalid(format_args!("the text {text:?} is not UTF-8")))
}

/// # Safety
///
/// `pointer` is null, or points to bytes that end with NUL.
unsafe fn optional_text(pointer: *const c_char) -> Result<Option<String>> {
    // SAFETY: the condition of `text` is the same.
    (!pointer.is_null()).then(|| unsafe { text(pointer) }).transpose()
}

/// # Safety
///
/// The list's pointer is null or points to its count of pointers, and each of those is null or points to a text.
unsafe fn texts(list: RawTexts) -> Result<Vec<String>> {
    // SAFETY: these are the conditions of `items` and of `text`.
    unsafe { items(list.items, list.count)?.iter().map(|&item| text(item)).collect() }
}
