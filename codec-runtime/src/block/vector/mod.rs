//! Splits and joins rows with vector instructions, chosen at run time.
//!
//! Whole cache lines can bypass the cache, and so need not be read before they are written. That is what keeps `memcpy`
//! ahead of ordinary stores.

#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod shuffle;
#[cfg(target_arch = "x86_64")]
mod steps;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

#[cfg(not(target_arch = "x86_64"))]
pub(super) use none::{Instructions, Vectorised};
pub(super) use shuffle::{ByteOrigin, LINE};
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Instructions, Vectorised};

/// Other processors have only the portable loops.
#[cfg(not(target_arch = "x86_64"))]
mod none {
    #[derive(Clone, Copy, Debug)]
    pub(crate) enum Instructions {}

    impl Instructions {
        pub(crate) fn available() -> impl Iterator<Item = Self> {
            std::iter::empty()
        }
    }

    pub(crate) struct Vectorised(Instructions);

    impl Vectorised {
        pub(crate) fn new(
            instructions: Instructions,
            _: &[usize],
            _: &[(Vec<super::ByteOrigin>, usize)],
            _: bool,
        ) -> Self {
            Self(instructions)
        }

        pub(crate) fn run(&self, _: &[&[u8]], _: &mut [&mut [u8]]) -> std::ops::Range<usize> {
            match self.0 {}
        }
    }
}
