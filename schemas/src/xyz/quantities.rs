//! The properties that ASE and OVITO look for.

use codec_runtime::format::Quantities;
use codec_runtime::format::Quantity::*;

pub(super) const QUANTITIES: Quantities = Quantities::new(&[
    // ASE refuses any other species.
    Species.named("species").only_elements(),
    Orientation.named("orientation").w_last(),
    Velocity.named("velo").on_request(),
    Force.named("forces").on_request(),
    AngularVelocity.named("omega").on_request(),
    Torque.named("torque").on_request(),
    Radius.named("radius").on_request(),
    Charge.named("charge").on_request(),
]);
