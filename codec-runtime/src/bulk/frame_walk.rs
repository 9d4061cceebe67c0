//! Finds the frames that follow each other in a file.

use std::cell::Cell;
use std::sync::Mutex;

use crate::memory::locked;
use crate::source::{Input, Parsed};
use crate::{Error, Result};

thread_local! {
    static INDEX: Cell<usize> = const { Cell::new(0) };
}

/// The index in its file of the frame that is being parsed, for use in binrw attributes.
///
/// It counts the frames of a [`Frames`](crate::Frames) field or of a `repeated` struct. Elsewhere it is 0.
pub fn frame_index() -> usize {
    INDEX.get()
}

pub(crate) fn as_frame<T>(index: usize, parse: impl FnOnce() -> T) -> T {
    struct RestoreIndex(usize);
    impl Drop for RestoreIndex {
        fn drop(&mut self) {
            INDEX.set(self.0);
        }
    }
    let _restore = RestoreIndex(INDEX.replace(index));
    parse()
}

type ParseAt<T> = Box<dyn Fn(&Input, u64) -> Result<Parsed<T>> + Send + Sync>;
type IsTrailerAt = Box<dyn Fn(&Input, u64) -> bool + Send + Sync>;

/// The frames from some offset on. None is parsed before it is asked for, or has to be passed to reach another.
pub(crate) struct FrameWalk<T> {
    input: Input,
    parse: ParseAt<T>,
    is_trailer: IsTrailerAt,
    /// The number of frames that the header states. Otherwise they run to the end of the file.
    stated: Option<usize>,
    /// The size of each frame after the first, if they have one.
    stride: Option<u64>,
    /// Whether each frame finds its own bytes.
    is_indexed: bool,
    found: Mutex<FoundFrames>,
}

struct FoundFrames {
    /// Where each frame starts, as far as the frames before it have been parsed.
    starts: Vec<u64>,
    count: Option<usize>,
}

impl<T> FrameWalk<T> {
    pub(crate) fn new(input: &Input, start: u64, stated: Option<usize>, parse: ParseAt<T>) -> Self {
        let found = Mutex::new(FoundFrames { starts: vec![start], count: None });
        let is_trailer: IsTrailerAt = Box::new(|_, _| false);
        Self { input: input.clone(), parse, is_trailer, stated, stride: None, is_indexed: false, found }
    }

    /// It is asked only where no further frame parses, so no frame of a pipe waits for what follows it.
    pub(crate) fn allow_trailer(&mut self, is_trailer: IsTrailerAt) {
        self.is_trailer = is_trailer;
    }

    /// Measures the second frame, so that any later one is found by arithmetic. The first may have another size.
    pub(super) fn assume_one_size(&mut self) -> Result<()> {
        // A fault in these two frames is met again, and reported, by whoever asks for them.
        if self.input.is_pipe() || !matches!(self.get(1), Ok(Some(_))) {
            return Ok(());
        }
        let len = self.input.source()?.len();
        let mut found = locked(&self.found);
        let stride = found.starts[2] - found.starts[1];
        // A frame that is cut off counts, so that asking for it gives the error.
        let begun = 1 + usize::try_from((len - found.starts[1]).div_ceil(stride))?;
        found.count = match self.stated {
            Some(stated) if stated > begun => Some(begun + 1),
            // Whoever asks for one frame more learns of the bytes that follow the last.
            Some(stated) if stated < begun => None,
            _ => Some(begun),
        };
        self.stride = Some(stride);
        Ok(())
    }

    /// Parses every frame from the same start, since it seeks to where an index says that it lies.
    pub(super) fn assume_index(&mut self) -> Result<()> {
        let count = self.stated.ok_or_else(|| Error::usage("frames that are `indexed` need a `count`"))?;
        // An index can point anywhere, so a pipe has to be held whole.
        self.input.source()?;
        locked(&self.found).count = Some(count);
        self.is_indexed = true;
        Ok(())
    }

    pub(crate) fn known_len(&self) -> Option<usize> {
        locked(&self.found).count
    }

    pub(crate) fn get(&self, index: usize) -> Result<Option<Parsed<T>>> {
        let mut found = locked(&self.found);
        if found.count.is_some_and(|count| index >= count) {
            return Ok(None);
        }
        if self.is_indexed {
            return self.parse_at(index, found.starts[0]).map(Some);
        }
        if let Some(stride) = self.stride
            && index > 1
        {
            let index = index.min(self.stated.unwrap_or(index));
            let start = found.starts[1] + (index as u64 - 1) * stride;
            let frame = self.parse_frame(index, start)?;
            if let Some(size) = frame.as_ref().map(|frame| frame.end - start).filter(|&size| size != stride) {
                let error = Error::invalid(format_args!("the frame has {size} bytes, and those before it {stride}"));
                return Err(error.at_offset(start).in_field(format_args!("frames[{index}]")));
            }
            return Ok(frame);
        }
        for current in index.min(found.starts.len() - 1)..=index {
            let Some(frame) = self.parse_frame(current, found.starts[current])? else {
                found.count = Some(current);
                break;
            };
            if current + 1 == found.starts.len() {
                found.starts.push(frame.end);
            }
            if current == index {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn parse_frame(&self, index: usize, start: u64) -> Result<Option<Parsed<T>>> {
        let has_ended = self.input.has_nothing_from(start)?;
        match self.stated {
            Some(stated) if index < stated && has_ended => {
                let error = Error::truncated(format_args!("the file ends after {index} of its {stated} frames"));
                return Err(error.at_offset(start));
            }
            Some(stated) if index >= stated && !has_ended => {
                let error = Error::invalid(format_args!("bytes follow the {stated} frames that the header states"));
                return Err(error.at_offset(start));
            }
            _ if has_ended => return Ok(None),
            _ => {}
        }
        self.input.release_before(start);
        let frame = match self.parse_at(index, start) {
            Err(_) if index > 0 && (self.is_trailer)(&self.input, start) => return Ok(None),
            frame => frame?,
        };
        if frame.end <= start {
            return Err(Error::invalid("a frame takes no bytes, so the file would never end").at_offset(start));
        }
        Ok(Some(frame))
    }

    fn parse_at(&self, index: usize, start: u64) -> Result<Parsed<T>> {
        as_frame(index, || (self.parse)(&self.input, start))
            .map_err(|error| error.in_field(format_args!("frames[{index}]")))
    }
}
