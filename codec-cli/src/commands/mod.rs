//! One module for each command.

mod check;
mod convert;
mod dump;
mod formats;
mod info;
mod layout;
mod stats;

pub use check::Check;
pub use convert::Convert;
pub use dump::Dump;
pub use formats::Formats;
pub use info::Info;
pub use layout::Layout;
pub use stats::Stats;
