//! The text engine, and the formats that are built on it.

mod csv_faults;
mod csv_labels;
mod csv_reading;
mod csv_writing;
mod declared;
mod demdf_faults;
mod demdf_reading;
mod demdf_writing;
mod engine;
mod lammps;
mod mutations;
mod support;
mod xyz;
