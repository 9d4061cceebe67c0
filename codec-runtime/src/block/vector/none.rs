//! Stand-ins for the instruction sets of x86-64. They have no values, so nothing here is ever called on one.

use std::ops::Range;

use super::{Bundle, ByteOrigin, LINE, SLOTS};

#[derive(Clone, Copy, Debug)]
pub(in crate::block) enum Avx2 {}

impl Avx2 {
    pub fn detect() -> Option<Self> {
        None
    }

    pub fn split(self, _: &Bundle, _: &[u8], _: usize, _: usize, _: &mut [&mut [u8]; SLOTS], _: &[u8]) -> usize {
        match self {}
    }

    pub fn join(self, _: &Bundle, _: [&[u8]; SLOTS], _: &mut [u8], _: usize, _: usize) -> usize {
        match self {}
    }

    pub fn enabled<T>(self, _: impl FnOnce() -> T) -> T {
        match self {}
    }

    pub fn prefetch(self, _: &[u8]) {}

    pub fn copy_past_cache(self, _: &[[u8; LINE]], _: &mut [[u8; LINE]]) {}

    pub fn fence(self) {}
}

#[derive(Clone, Copy, Debug)]
pub(in crate::block) enum Avx512 {}

impl Avx512 {
    pub fn detect() -> Option<Self> {
        None
    }

    pub fn is_fastest(self) -> bool {
        match self {}
    }
}

pub(in crate::block) struct Program(Avx512);

impl Program {
    pub fn new(avx512: Avx512, _: &[usize], _: &[(Vec<ByteOrigin>, usize)], _: bool) -> Self {
        Self(avx512)
    }

    pub fn run(&self, _: &[&[u8]], _: &mut [&mut [u8]]) -> Range<usize> {
        match self.0 {}
    }
}
