//! What the tests, examples and benchmarks share.

#![forbid(unsafe_code)]

#[allow(missing_docs, reason = "docs/cookbook.md explains these")]
pub mod cookbook;
pub mod support;
pub mod workload;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Library;

#[cfg(doctest)]
#[doc = include_str!("../../docs/plugins.md")]
struct Plugins;

#[cfg(doctest)]
#[doc = include_str!("../../docs/quantities.md")]
struct Quantities;
