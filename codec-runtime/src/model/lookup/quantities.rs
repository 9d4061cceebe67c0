//! How one format spells and stores the quantities of the vocabulary.

use super::Quantity;

/// The components of a rotation, in the order in which the vocabulary counts them.
pub(crate) const ROTATION: [&str; 4] = ["w", "x", "y", "z"];
const W_LAST: [&str; 4] = ["x", "y", "z", "w"];

/// A format's table of quantities. It serves both directions.
///
/// Reading keeps a file's own names and numbers, and remembers what they mean. Writing gives each quantity the name
/// and the form that the table states, wherever it comes from, and reports that. A rewrite changes nothing.
///
/// ```
/// use codec_runtime::format::Quantities;
/// use codec_runtime::format::Quantity::*;
///
/// const QUANTITIES: Quantities = Quantities::new(&[
///     Type.named("kind").counted_from(1),
///     Diameter.named("size"),
///     Velocity.scalars(&["u", "v", "w"]),
///     Orientation.named("quaternion").w_last(),
/// ]);
/// ```
///
/// Name it in `#[codec(quantities = QUANTITIES)]`, or give it to
/// [`Description::quantities`](crate::format::Description::quantities).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Quantities {
    pub(crate) conventions: &'static [Convention],
    pub(crate) has_upright_box: bool,
    pub(crate) has_centred_box: bool,
    pub(crate) has_positions_inside: bool,
}

impl Quantities {
    /// That of a format which declares none.
    pub(crate) const NONE: Self = Self::new(&[]);

    /// A table of these lines. Other columns are written as they are.
    pub const fn new(conventions: &'static [Convention]) -> Self {
        Self { conventions, has_upright_box: false, has_centred_box: false, has_positions_inside: false }
    }

    /// The box's first edge lies along x, and its second in the xy plane. Any other is turned, with the particles.
    pub const fn upright_box(self) -> Self {
        Self { has_upright_box: true, ..self }
    }

    /// The box is upright, and [centred on 0](crate::SimulationBox::centred). Any other is moved there, with the positions.
    pub const fn centred_box(self) -> Self {
        Self { has_centred_box: true, ..self.upright_box() }
    }

    /// Positions lie inside the box. Any other is wrapped, and its [`Image`](Quantity::Image) keeps its path.
    pub const fn positions_inside(self) -> Self {
        Self { has_positions_inside: true, ..self }
    }

    /// The line for this quantity.
    pub(crate) fn get(&self, quantity: Quantity) -> Option<&'static Convention> {
        self.conventions.iter().find(|convention| convention.quantity == quantity)
    }

    /// The line that has this column.
    pub(crate) fn of_column(&self, name: &str) -> Option<&'static Convention> {
        self.conventions.iter().find(|convention| convention.names().contains(&name))
    }
}

/// One line of a format's [`Quantities`]. It starts with [`Quantity::named`] or [`Quantity::scalars`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Convention {
    pub(crate) quantity: Quantity,
    names: Names,
    has_w_last: bool,
    pub(crate) first_number: Option<u8>,
    pub(crate) holds_labels: bool,
    pub(crate) holds_only_elements: bool,
    pub(crate) is_on_request: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Names {
    Whole(&'static str),
    Scalars(&'static [&'static str]),
}

impl Quantity {
    /// The format has it as one column of this name.
    pub const fn named(self, name: &'static str) -> Convention {
        Convention::new(self, Names::Whole(name))
    }

    /// The format has a column for each component.
    ///
    /// # Panics
    ///
    /// If there is not one name for each component. In a constant that is a compile error.
    pub const fn scalars(self, names: &'static [&'static str]) -> Convention {
        assert!(names.len() == self.width(), "the quantity needs one name for each of its components");
        Convention::new(self, Names::Scalars(names))
    }
}

impl Convention {
    const fn new(quantity: Quantity, names: Names) -> Self {
        Self {
            quantity,
            names,
            has_w_last: false,
            first_number: None,
            holds_labels: false,
            holds_only_elements: false,
            is_on_request: false,
        }
    }

    /// A rotation has the components x, y, z and w, in this order.
    pub const fn w_last(self) -> Self {
        Self { has_w_last: true, ..self }
    }

    /// The first type has this number.
    pub const fn counted_from(self, first: u8) -> Self {
        Self { first_number: Some(first), ..self }
    }

    /// Types keep their labels, or get those of the species. Numbers stay as they are.
    pub const fn or_labels(self) -> Self {
        Self { holds_labels: true, ..self }
    }

    /// The names of types become species only if all of them are chemical elements.
    pub const fn only_elements(self) -> Self {
        Self { holds_only_elements: true, ..self }
    }

    /// Writing follows this line only with [`vectors`](crate::CreateOptions::vectors), and otherwise offers that.
    pub const fn on_request(self) -> Self {
        Self { is_on_request: true, ..self }
    }

    /// The names of its columns.
    pub(crate) fn names(&self) -> &[&'static str] {
        match &self.names {
            Names::Whole(name) => std::slice::from_ref(name),
            Names::Scalars(names) => names,
        }
    }

    /// The components of a rotation, in its order.
    pub(crate) fn axes(&self) -> [&'static str; 4] {
        if self.has_w_last { W_LAST } else { ROTATION }
    }
}
