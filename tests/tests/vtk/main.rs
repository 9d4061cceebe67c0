//! The VTK XML formats, through the public API.

mod bad_input;
mod collections;
mod dialects;
mod legacy_reading;
mod legacy_writing;
mod meaning;
mod parts;
mod samples;
mod support;
mod writing;
