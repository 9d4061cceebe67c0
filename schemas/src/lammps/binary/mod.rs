//! The binary dump.

mod header;
mod layout;

pub use layout::BinaryDump;

codec_runtime::options! {
    /// How to read a binary dump.
    pub struct BinaryReadOptions {
        /// The names of the columns between commas, for a dump of LIGGGHTS or of LAMMPS before 2020, which has none.
        columns: Option<String> = None,
    }
}
