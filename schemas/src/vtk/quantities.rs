//! The vectors that ParaView's glyphs and stream tracers need as one array each.

use codec_runtime::format::Quantities;
use codec_runtime::format::Quantity::*;

pub const QUANTITIES: Quantities = Quantities::new(&[
    Velocity.named("velocity").on_request(),
    Force.named("force").on_request(),
    AngularVelocity.named("angular_velocity").on_request(),
    Torque.named("torque").on_request(),
    Orientation.named("orientation").on_request(),
]);
