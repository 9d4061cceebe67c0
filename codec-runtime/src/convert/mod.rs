//! Writing: the planner that fits a frame to a format, its report, and the writers that use it.

mod bind;
mod conversion;
mod derived;
mod destination;
mod numbered;
mod plan;
mod progress;
mod report;
mod writer;

pub(crate) use bind::bind_view;
pub use conversion::Conversion;
pub(crate) use derived::{Binding, derive};
pub use destination::CreateOptions;
pub use progress::Progress;
pub(crate) use report::Notes;
pub use report::{Change, ChangeKind, Report};
pub use writer::Writer;
