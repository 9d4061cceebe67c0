//! OpenSPH's state files (`.ssf`) and its compact data files (`.sdf`, formerly `.scf`).
//!
//! ```no_run
//! use codec_schemas::opensph::StateMeta;
//!
//! let frame = codec_schemas::open("impact.ssf")?.frame(0)?;
//! let meta: StateMeta = frame.meta.get("ssf")?.unwrap_or_default();
//! println!("a {} run with {} materials", meta.run_type, meta.materials.len());
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod attractor;
mod data;
mod data_mapping;
mod quantity;
mod runs;
mod settings;
mod state;
mod state_mapping;

pub use attractor::{Attractor, AttractorState, AttractorStateColumns};
use codec_runtime::options;
pub use data::{DataArray, DataFile, DataHeader, DataQuantity};
pub use data_mapping::DataMeta;
pub use quantity::{Order, Quantity, ValueType};
pub use settings::{Setting, SettingValue, Settings};
pub use state::{Body, Material, QuantityRange, StateFile, StateHeader};
pub use state_mapping::StateMeta;

options! {
    /// How to write an OpenSPH data file.
    pub struct DataWriteOptions {
        /// Stores runs of equal values once. The default is false, or that of an sdf source.
        run_length: Option<bool> = None,
    }
}
