//! The text formats, DEMDF and CSV.

mod csv_faults;
mod csv_reading;
mod csv_writing;
mod demdf_faults;
mod demdf_reading;
mod demdf_writing;
mod mutations;
mod support;
