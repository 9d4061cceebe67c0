//! The text engine, and the formats DEMDF and CSV.

mod csv_faults;
mod csv_labels;
mod csv_reading;
mod csv_writing;
mod declared;
mod demdf_faults;
mod demdf_reading;
mod demdf_writing;
mod engine;
mod mutations;
mod support;
