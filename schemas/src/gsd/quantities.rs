//! How HOOMD-blue spells and stores the quantities.

use codec_runtime::format::Quantities;
use codec_runtime::format::Quantity::*;

pub(super) const QUANTITIES: Quantities = Quantities::new(&[
    Type.named("typeid").counted_from(0).or_labels(),
    Charge.named("charge"),
    Diameter.named("diameter"),
    Orientation.named("orientation"),
    Velocity.named("velocity"),
    Image.named("image"),
])
.centred_box()
.positions_inside();
