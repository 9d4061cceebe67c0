//! A file that is compressed as it is written, such as `run.csv.gz`.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom, Write};

use super::sink::Channel;
use crate::source::{Compressor, Wrapper};
use crate::{Error, Result};

pub(super) fn cannot_be_live() -> Error {
    let error = Error::usage("the format goes back to update its header, so it cannot be both live and compressed");
    error.with_hint("write a plain file, and compress it when it is finished")
}

/// Compresses what is written to it. The stream is incomplete until [`finish`](Self::finish).
pub(super) struct Packed {
    wrapper: Wrapper,
    /// Whether the file has its name already, so that nothing can be taken back.
    is_live: bool,
    /// `None` after a failure to go from one state to the other.
    state: Option<State>,
}

enum State {
    Streaming(Box<Compressor<Channel>>),
    /// The format has gone back to fill in a size. So the plain bytes wait in a temporary file until the end.
    Spooled {
        plain: File,
        target: File,
    },
}

impl Packed {
    pub(super) fn new(wrapper: Wrapper, target: Channel, is_live: bool) -> Result<Self> {
        Ok(Self { wrapper, is_live, state: Some(State::Streaming(Box::new(wrapper.compressor(target)?))) })
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        match &mut self.state {
            Some(State::Streaming(compressor)) => Ok(compressor),
            Some(State::Spooled { plain, .. }) => Ok(plain),
            None => Err(io::ErrorKind::NotConnected.into()),
        }
    }

    /// Takes back what has been compressed so far.
    fn spool(&self, compressor: Compressor<Channel>) -> Result<State> {
        let Channel::File(mut target) = compressor.finish()? else { return Err(super::sink::cannot_seek()) };
        let mut plain = tempfile::tempfile()?;
        target.rewind()?;
        io::copy(&mut self.wrapper.decoder(BufReader::new(&target))?, &mut plain)?;
        target.set_len(0)?;
        target.rewind()?;
        Ok(State::Spooled { plain, target })
    }

    /// Ends the stream, and gives back what it was written to.
    pub(super) fn finish(self) -> Result<Channel> {
        match self.state {
            Some(State::Streaming(compressor)) => compressor.finish(),
            Some(State::Spooled { mut plain, target }) => {
                let mut compressor = self.wrapper.compressor(Channel::File(target))?;
                plain.rewind()?;
                io::copy(&mut BufReader::with_capacity(128 << 10, plain), &mut compressor)?;
                compressor.finish()
            }
            None => Err(io::Error::from(io::ErrorKind::NotConnected).into()),
        }
    }
}

impl Write for Packed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}

impl Seek for Packed {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.is_live {
            return Err(cannot_be_live().into());
        }
        self.state = match self.state.take() {
            Some(State::Streaming(compressor)) => Some(self.spool(*compressor)?),
            state => state,
        };
        match &mut self.state {
            Some(State::Spooled { plain, .. }) => plain.seek(to),
            _ => Err(io::ErrorKind::NotConnected.into()),
        }
    }
}
