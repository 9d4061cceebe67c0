//! The VTK XML formats, through the public API.

mod bad_input;
mod collections;
mod dialects;
mod meaning;
mod parts;
mod samples;
mod support;
mod writing;
