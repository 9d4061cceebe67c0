//! GSD, the trajectories of HOOMD-blue.

mod configuration;
mod groups;
mod index;
mod layout;
mod ledger;
mod quantities;

pub use layout::Gsd;

codec_runtime::options! {
    /// How to write GSD.
    pub struct WriteOptions {
        /// Rounds reals to `f32`, for readers that know only version 1 of the schema.
        single: bool = false,
    }
}
