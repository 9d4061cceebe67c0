//! All of a Rust plugin's `unsafe` code: the functions that the host calls, and the calls back.
//!
//! Every argument here rests on the host keeping the header's rules, as `host::boundary` argues that ours does.
//! Each exported function needs the arguments that the header promises it.

use std::ffi::{CStr, CString};
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use super::panics::contain;
use super::serving::{Room, Served, ServedFile, ServedFrame};
use crate::format::Format;
use crate::plugin::abi::{
    self, FileHandle, GuestHandle, LabelsHandle, RawBuffer, RawColumn, RawError, RawHost, RawRequest, RawTexts,
    SkeletonHandle, Status, TextList,
};
use crate::source::{ForeignBytes, Source};
use crate::table::StoredFrame;
use crate::{ColumnInfo, Error, FormatInfo, Limits, Meta, Result};

/// A file of the host. It owns one of the handle's counts, so a format may keep its `Input` as long as it likes.
pub(super) struct HostFile {
    host: &'static RawHost,
    handle: FileHandle,
}

// SAFETY: the header lets any thread call the functions of a file.
unsafe impl Send for HostFile {}
// SAFETY: it also lets those calls overlap.
unsafe impl Sync for HostFile {}

impl HostFile {
    pub(super) fn into_source(self: Arc<Self>) -> Source {
        // SAFETY: `self` keeps the handle valid. The host returns a text that lives as long, and it is copied here.
        let path = abi::path_from(unsafe { CStr::from_ptr((self.host.path)(self.handle)) });
        // SAFETY: `self` keeps the handle valid.
        let len = unsafe { (self.host.size)(self.handle) };
        Source::from_foreign(&path, len, self)
    }

    pub(super) fn warn(&self, message: &str) {
        let message = CString::new(message.replace('\0', r"\0")).unwrap_or_default();
        // SAFETY: `self` keeps the handle valid, and the text outlives the call.
        unsafe { (self.host.warn)(self.handle, message.as_ptr()) }
    }
}

impl ForeignBytes for HostFile {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let len = buffer.len();
        let into = buffer.as_mut_ptr().cast();
        // SAFETY: `self` keeps the handle valid, and the room is a slice that is borrowed mutably for the call.
        RawError::catch(|error| unsafe { (self.host.read)(self.handle, offset, into, len, error) })
    }

    fn sibling(&self, name: &Path) -> Result<Source> {
        let name = abi::c_path(name)?;
        let mut handle = ptr::null();
        // SAFETY: `self` keeps its handle valid, and the name, the new handle and the error outlive the call.
        RawError::catch(|error| unsafe { (self.host.open_sibling)(self.handle, name.as_ptr(), &mut handle, error) })?;
        Ok(Arc::new(Self { host: self.host, handle }).into_source())
    }
}

impl Drop for HostFile {
    fn drop(&mut self) {
        // SAFETY: a `HostFile` is made only after `keep_file` or `open_sibling`, whose count this gives up.
        unsafe { (self.host.close_file)(self.handle) }
    }
}

/// Does the work of an exported function, and turns its error or its panic into a status.
///
/// # Safety
///
/// `error` is room for an error.
unsafe fn answer(error: *mut RawError, work: impl FnOnce() -> Result<Status>) -> Status {
    contain(work).unwrap_or_else(|failure| {
        let (raw, status) = RawError::encode(&failure);
        // SAFETY: the caller says that it can be written.
        unsafe { error.write(raw) };
        status
    })
}

pub(super) unsafe extern "C" fn detect<F: Format>(head: *const u8, len: usize) -> i32 {
    // SAFETY: the host passes the pointer and the length of a slice, which outlives the call.
    let head = unsafe { slice(head, len) };
    // Detection cannot fail. A format that panics on a file's first bytes does not recognise it.
    let detection = contain(|| Ok(FormatInfo::of::<F>().detection(head))).ok();
    abi::DETECTIONS.iter().position(|known| Some(*known) == detection).unwrap_or(0) as i32
}

pub(super) unsafe extern "C" fn open<F: Format>(
    request: *const RawRequest,
    reader: *mut GuestHandle,
    error: *mut RawError,
) -> Status {
    let work = || {
        // SAFETY: the host passes a request that is valid during the call.
        let request = unsafe { &*request };
        // SAFETY: so are its lists, whose texts are copied.
        let settings: Vec<_> =
            unsafe { texts(request.option_keys).into_iter().zip(texts(request.option_values)) }.collect();
        let limits = Limits {
            frame_bytes: request.most_frame_bytes,
            columns: request.most_columns,
            header_bytes: request.most_header_bytes,
            nesting: request.most_nesting,
        };
        // The plugin has its own copy of rayon. Only the first call can size its pool, and later ones fail harmlessly.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(request.threads as usize).build_global();

        // SAFETY: the request's file is valid during the call. The count that this adds goes to the `HostFile`.
        unsafe { (request.host.keep_file)(request.file) };
        let served = Served::new(HostFile { host: request.host, handle: request.file }, limits, request.salvage != 0);
        let file = ServedFile::open::<F>(served, &settings)?;
        // SAFETY: the host passes room for a handle.
        unsafe { reader.write(Box::into_raw(Box::new(file)).cast()) };
        Ok(abi::OK)
    };
    // SAFETY: the host passes room for an error.
    unsafe { answer(error, work) }
}

pub(super) unsafe extern "C" fn frame_count(reader: GuestHandle) -> i64 {
    // SAFETY: the handle is the box that `open` has made. It is not closed, and no `open_frame` is changing it.
    let file = unsafe { &*reader.cast::<ServedFile>() };
    let count = contain(|| Ok(file.known_len())).ok().flatten();
    count.and_then(|count| count.try_into().ok()).unwrap_or(-1)
}

pub(super) unsafe extern "C" fn open_frame(
    reader: GuestHandle,
    index: u64,
    skeleton: SkeletonHandle,
    frame: *mut GuestHandle,
    error: *mut RawError,
) -> Status {
    // SAFETY: the handle is the box that `open` has made, and is not closed. No other call that takes it overlaps
    // this one, and frames share only what is behind its `Arc`.
    let file = unsafe { &mut *reader.cast::<ServedFile>() };
    let work = || {
        let Some(served) = file.frame(index.try_into()?)? else { return Ok(abi::END) };
        // SAFETY: the skeleton is that of this call, and only this thread uses it.
        unsafe { describe(file.served.file.host, skeleton, &served.frame) }?;
        // SAFETY: the host passes room for a handle.
        unsafe { frame.write(Box::into_raw(Box::new(served)).cast()) };
        Ok(abi::OK)
    };
    // SAFETY: the host passes room for an error.
    unsafe { answer(error, work) }
}

/// # Safety
///
/// `skeleton` is that of the running `open_frame` of this host, and no other thread uses it.
unsafe fn describe(host: &RawHost, skeleton: SkeletonHandle, frame: &StoredFrame) -> Result<()> {
    if let Some(time) = frame.time {
        // SAFETY: the caller vouches for the skeleton.
        unsafe { (host.set_time)(skeleton, time) };
    }
    for table in &frame.tables {
        let name = abi::c_text(table.name())?;
        // SAFETY: the caller vouches for the skeleton, and the name outlives the call.
        unsafe { (host.add_table)(skeleton, name.as_ptr(), table.len() as u64, table.loads_in_parts().into()) };
        for info in &table.info().columns {
            let name = abi::c_text(&info.name)?;
            let component_names = TextList::new(info.component_names().unwrap_or_default())?;
            let labels = TextList::new(info.labels().unwrap_or_default())?;
            let column = RawColumn {
                name: name.as_ptr(),
                type_code: type_code(info)?,
                width: info.width,
                component_names: component_names.raw(),
                labels: labels.raw(),
            };
            // SAFETY: the caller vouches for the skeleton, and the column points into locals that outlive the call.
            unsafe { (host.add_column)(skeleton, &column) };
        }
    }

    let json = |meta: &Meta| abi::c_text(serde_json::to_vec(meta).map_err(Error::invalid)?);
    let meta = json(&frame.meta)?;
    let encoding = json(&frame.encoding)?;
    // SAFETY: the caller vouches for the skeleton, and the texts outlive the call.
    unsafe { (host.set_metadata)(skeleton, meta.as_ptr(), encoding.as_ptr()) };
    for what in &frame.omitted {
        let what = abi::c_text(what)?;
        // SAFETY: the caller vouches for the skeleton, and the text outlives the call.
        unsafe { (host.omit)(skeleton, what.as_ptr()) };
    }
    Ok(())
}

fn type_code(info: &ColumnInfo) -> Result<u32> {
    if info.labels().is_some() {
        return Ok(abi::LABELS);
    }
    let code = abi::NUMBER_TYPES.iter().position(|dtype| *dtype == info.dtype);
    Ok(code.ok_or_else(|| Error::unsupported(format_args!("no plugin can pass the column {info}")))? as u32)
}

pub(super) unsafe extern "C" fn load(
    frame: GuestHandle,
    table: usize,
    first_row: u64,
    rows: u64,
    buffers: *const RawBuffer,
    buffer_count: usize,
    labels: LabelsHandle,
    error: *mut RawError,
) -> Status {
    // SAFETY: the handle is the box that `open_frame` has made, and is not closed. Calls that overlap share it, and
    // its tables and its `Served` are `Sync`.
    let frame = unsafe { &*frame.cast::<ServedFrame>() };
    let work = || {
        let mut rooms = Vec::with_capacity(buffer_count);
        // SAFETY: the host passes an array of this length, which is valid during the call.
        for buffer in unsafe { slice(buffers, buffer_count) } {
            // SAFETY: each buffer is initialised memory of its own, never null, that the host leaves alone during the
            // call. The slices end with this closure.
            let bytes = unsafe { std::slice::from_raw_parts_mut(buffer.data.cast(), buffer.bytes) };
            rooms.push(Room { column: buffer.column, bytes, codebook: None });
        }
        frame.load(table, first_row.try_into()?..(first_row + rows).try_into()?, &mut rooms)?;

        for (index, room) in rooms.iter().enumerate() {
            if let Some(codebook) = &room.codebook {
                let texts = TextList::new(codebook.labels())?;
                // SAFETY: the handle is that of this call, only this thread uses it, and the texts outlive the call.
                unsafe { (frame.served.file.host.set_labels)(labels, index, texts.raw()) };
            }
        }
        Ok(abi::OK)
    };
    // SAFETY: the host passes room for an error.
    unsafe { answer(error, work) }
}

pub(super) unsafe extern "C" fn close_frame(frame: GuestHandle) {
    // SAFETY: the handle is the box that `open_frame` has made. The host closes it once, after its last `load`.
    discard(unsafe { Box::from_raw(frame.cast::<ServedFrame>()) });
}

pub(super) unsafe extern "C" fn close(reader: GuestHandle) {
    // SAFETY: the handle is the box that `open` has made. The host closes it once, after its last use.
    discard(unsafe { Box::from_raw(reader.cast::<ServedFile>()) });
}

/// A format's `Drop` may panic too, and there is nobody left to tell.
fn discard<T>(value: T) {
    let _ = contain(|| {
        drop(value);
        Ok(())
    });
}

/// # Safety
///
/// Unless `count` is 0, `first` points to so many items, which stay as they are during `'a`.
unsafe fn slice<'a, T>(first: *const T, count: usize) -> &'a [T] {
    // SAFETY: the count is not 0, so the caller vouches for the pointer.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

/// # Safety
///
/// The list has its count of pointers, each to bytes that end with NUL.
unsafe fn texts(list: RawTexts) -> Vec<String> {
    // SAFETY: these are the conditions of `slice` and of `CStr::from_ptr`, and each text is copied at once.
    unsafe { slice(list.items, list.count).iter().map(|&item| CStr::from_ptr(item).to_string_lossy().into()).collect() }
}
