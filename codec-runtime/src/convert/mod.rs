//! Writing: the planner that fits a frame to a format, and the writers that use it.

mod conversion;
mod destination;
mod numbered;
mod particle_order;
mod placement;
mod plan;
mod progress;
mod series_types;
mod side_by_side;
mod translation;
mod turning;
mod types;
mod writer;

pub use conversion::Conversion;
pub use destination::CreateOptions;
pub use progress::Progress;
pub use writer::Writer;
