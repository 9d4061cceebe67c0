//! Vector instructions for splitting and joining rows, chosen at run time.
//!
//! Each set comes with a value that can be made only if the processor has it. Other processors have stand-ins without
//! any value, so the callers need no `cfg`.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod bundle;
#[cfg(not(target_arch = "x86_64"))]
mod none;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod shuffle;
#[cfg(target_arch = "x86_64")]
mod steps;

use std::sync::OnceLock;

pub(super) use bundle::{Bundle, SLOTS};
#[cfg(not(target_arch = "x86_64"))]
pub(super) use none::{Avx2, Avx512, Program};
pub(super) use shuffle::{ByteOrigin, LINE};
#[cfg(target_arch = "x86_64")]
pub(super) use {
    avx2::Avx2,
    avx512::{Avx512, Program},
};

const VARIABLE: &str = "PARTCODEC_INSTRUCTIONS";

/// Runs `work`, of which there is a second copy for AVX2.
///
/// Only what is inlined gains from that, so mark the closure and its callees `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_best_instructions<T>(work: impl FnOnce() -> T) -> T {
    match Instructions::chosen() {
        Ok(Instructions { avx2: Some(avx2), .. }) => avx2.enabled(work),
        _ => work(),
    }
}

/// The vector instructions that may be used.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instructions {
    name: &'static str,
    pub avx2: Option<Avx2>,
    pub avx512: Option<Avx512>,
}

impl Instructions {
    /// The sets that this processor has, the fastest first.
    pub(super) fn available() -> Vec<Self> {
        let avx2 = Avx2::detect();
        let avx512 = Avx512::detect();
        let mut sets = Vec::new();
        if avx2.is_some() {
            sets.push(Self { name: "avx2", avx2, avx512: None });
        }
        if let Some(found) = avx512 {
            let place = if found.is_fastest() { 0 } else { sets.len() };
            sets.insert(place, Self { name: "avx512", avx2, avx512 });
        }
        sets.push(Self { name: "portable", avx2: None, avx512: None });
        sets
    }

    /// The set that the environment names, or else the fastest.
    pub(super) fn chosen() -> Result<Self, &'static str> {
        static CHOSEN: OnceLock<Result<Instructions, String>> = OnceLock::new();
        let choose = || Self::named(&std::env::var(VARIABLE).unwrap_or_default());
        CHOSEN.get_or_init(choose).as_ref().copied().map_err(String::as_str)
    }

    pub(super) fn named(name: &str) -> Result<Self, String> {
        let sets = Self::available();
        if let Some(set) = sets.iter().find(|set| name.is_empty() || set.name == name) {
            return Ok(*set);
        }
        let names: Vec<&str> = sets.iter().map(|set| set.name).collect();
        Err(format!("{VARIABLE} is `{name}`, but this processor has only {}", names.join(", ")))
    }
}
