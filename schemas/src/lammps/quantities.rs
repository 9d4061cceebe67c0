//! The columns of `dump custom`.

use codec_runtime::format::Quantity::*;
use codec_runtime::format::{Convention, Quantities};

const COLUMNS: &[Convention] = &[
    Type.named("type").counted_from(1),
    Velocity.scalars(&["vx", "vy", "vz"]),
    Image.scalars(&["ix", "iy", "iz"]),
    Orientation.scalars(&["quatw", "quati", "quatj", "quatk"]),
    Force.scalars(&["fx", "fy", "fz"]).on_request(),
    AngularVelocity.scalars(&["omegax", "omegay", "omegaz"]).on_request(),
    Torque.scalars(&["tqx", "tqy", "tqz"]).on_request(),
    Charge.named("q").on_request(),
    // OVITO takes any word here for the name of the type, and refuses words in `typelabel`.
    Species.named("element"),
];

#[cfg(feature = "lammps")]
pub(super) const OF_TEXT: Quantities = Quantities::new(COLUMNS);

/// A binary dump has no words, and so lacks the last line.
#[cfg(feature = "lammps-binary")]
pub(super) const OF_BINARY: Quantities = Quantities::new(COLUMNS.split_at(COLUMNS.len() - 1).0);
