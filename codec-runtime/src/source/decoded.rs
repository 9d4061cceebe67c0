//! A decoder in front of the engine, so that coded rows load like plain ones.

use std::io::{self, Read};
use std::sync::{Mutex, PoisonError};

type Stream = Box<dyn Read + Send>;

/// The output of a decoder, by offset. Going back starts the decoder again.
pub(crate) struct Decoded {
    start: Box<dyn Fn() -> io::Result<Stream> + Send + Sync>,
    current: Mutex<Option<(u64, Stream)>>,
}

impl Decoded {
    pub(crate) fn new(start: impl Fn() -> io::Result<Stream> + Send + Sync + 'static) -> Self {
        Self { start: Box::new(start), current: Mutex::new(None) }
    }

    pub(crate) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        let (position, mut stream) = match current.take() {
            Some((position, stream)) if position <= offset => (position, stream),
            _ => (0, (self.start)()?),
        };
        io::copy(&mut stream.by_ref().take(offset - position), &mut io::sink())?;
        stream.read_exact(buffer)?;
        *current = Some((offset + buffer.len() as u64, stream));
        Ok(())
    }
}
