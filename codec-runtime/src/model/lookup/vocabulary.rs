//! The quantities of this field, and what programs call them. All stems are keys: lower case, and joined.

use self::Quantity::*;
use super::spelling::UVW;

/// A quantity of a particle that formats spell or store in different ways. See [`Quantities`](super::Quantities).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The number by which a particle is known in all frames.
    Id,
    /// Its kind, as a number or a label.
    Type,
    /// Its chemical element, or else the name of its type, as a label.
    Species,
    /// A vector.
    Position,
    /// A vector.
    Velocity,
    /// A vector.
    Acceleration,
    /// A vector.
    Force,
    /// A vector.
    AngularVelocity,
    /// A vector.
    Torque,
    /// A vector.
    Normal,
    /// How often it has left the box along each edge.
    Image,
    /// A quaternion, with w first unless the format says otherwise.
    Orientation,
    /// A format that has only this gets half of a diameter.
    Radius,
    /// A format that has only this gets twice a radius.
    Diameter,
    /// The smoothing length of SPH.
    SmoothingLength,
    /// A scalar.
    Mass,
    /// A scalar.
    Charge,
}

impl Quantity {
    /// The name by which it is asked for.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::AngularVelocity => "angular_velocity",
            Self::SmoothingLength => "smoothing_length",
            _ => self.term().name,
        }
    }

    /// The number of its components.
    pub(crate) const fn width(self) -> usize {
        self.term().width
    }

    pub(super) const fn term(self) -> &'static Term {
        let mut index = 0;
        while TERMS[index].quantity as u8 != self as u8 {
            index += 1;
        }
        &TERMS[index]
    }
}

pub(super) struct Term {
    pub quantity: Quantity,
    pub name: &'static str,
    /// A vector has 3 components here, and may have 2 in a file.
    pub width: usize,
    /// Stems that mean nothing else. They are taken without asking.
    pub usual: &'static [&'static str],
    /// Stems that often mean it, and sometimes not. They are only suggested.
    pub likely: &'static [&'static str],
    /// Columns from which it follows, though they hold other numbers.
    pub related: &'static [&'static str],
    /// Exact names of its components that no rule would find.
    pub scalars: &'static [&'static [&'static str]],
    /// Names that are taken only for a format which has a place for the quantity.
    pub aliases: &'static [&'static str],
}

type Words = &'static [&'static str];

const fn scalar(quantity: Quantity, name: &'static str, usual: Words, likely: Words) -> Term {
    Term { quantity, name, width: 1, usual, likely, related: &[], scalars: &[], aliases: &[] }
}

const fn vector(quantity: Quantity, name: &'static str, usual: Words, likely: Words) -> Term {
    Term { width: 3, ..scalar(quantity, name, usual, likely) }
}

/// The types of HOOMD-blue count from 0, in whichever file they are found.
pub(in crate::model) const TYPE_FROM_ZERO: &str = "typeid";

/// The coordinates that go on beyond the box, as LAMMPS calls them.
pub(in crate::model) const UNWRAPPED: [&str; 6] = ["xu", "yu", "zu", "xsu", "ysu", "zsu"];

const TERMS: &[Term] = &[
    scalar(Id, "id", &[], &["ids", "idp", "pid", "particleid", "identifier"]),
    Term { aliases: &[TYPE_FROM_ZERO], ..scalar(Type, "type", &[], &[]) },
    Term { aliases: &["element"], ..scalar(Species, "species", &[], &[]) },
    vector(
        Position,
        "position",
        // The empty stem is that of `x`, `y`, `z`.
        &["", "x", "xyz", "pos", "positions", "point", "points", "coord", "coords", "coordinate", "coordinates"],
        // `px` is also a momentum, and `rx` a rotation.
        &["p", "r", "c", "loc", "location", "center", "centre", "centroid", "com"],
    ),
    // `u` is also a displacement.
    vector(Velocity, "velocity", &["v", "vel", "velo", "vels", "velocities"], &["u", UVW]),
    vector(Acceleration, "acceleration", &["a", "acc", "accel", "accelerations"], &[]),
    vector(Force, "force", &["f", "forces"], &[]),
    vector(AngularVelocity, "angularvelocity", &["omega", "angvel"], &[]),
    vector(Torque, "torque", &["tq", "torques"], &[]),
    vector(Normal, "normal", &["n", "normals"], &[]),
    // `Ix` is a moment of inertia.
    Term { scalars: &[&["ix", "iy", "iz"]], ..vector(Image, "image", &["images", "periodicimage"], &[]) },
    Term {
        width: 4,
        scalars: &[
            &["quatw", "quati", "quatj", "quatk"],
            &["quat1", "quat2", "quat3", "quat4"],
            &["qw", "qx", "qy", "qz"],
        ],
        ..scalar(Orientation, "orientation", &["quat", "quaternion"], &[])
    },
    // `r` is also a distance, or red.
    Term { related: &["d", "diam", "diameter", "size"], ..scalar(Radius, "radius", &["radii"], &["r", "rad"]) },
    scalar(Diameter, "diameter", &["diameters"], &[]),
    scalar(SmoothingLength, "smoothinglength", &["hsml", "smoothinglengths"], &["smooth", "smoothing"]),
    scalar(Mass, "mass", &["masses"], &["m"]),
    Term { aliases: &["q"], ..scalar(Charge, "charge", &["charges"], &[]) },
];

pub(super) fn by_name(key: &str) -> Option<&'static Term> {
    TERMS.iter().find(|term| term.name == key)
}

/// The term that this is the name or a usual stem of.
pub(super) fn by_stem(stem: &str) -> Option<&'static Term> {
    TERMS.iter().find(|term| term.stems().any(|own| own == stem))
}

impl Term {
    pub(super) fn has_width(&self, width: usize) -> bool {
        width == self.width || (self.is_vector() && width == 2)
    }

    pub(super) fn is_vector(&self) -> bool {
        self.width == 3
    }

    pub(super) fn stems(&self) -> impl Iterator<Item = &'static str> {
        [self.name].into_iter().chain(self.usual.iter().copied())
    }

    /// Whether columns of this stem may hold it, as `particle_velocity` may and `angular_velocity` does not.
    pub(super) fn resembles(&self, stem: &str) -> bool {
        // Shorter words end others by chance.
        const SHORTEST_ENDING: usize = 3;
        let matches = |word: &str| stem == word || (word.len() >= SHORTEST_ENDING && stem.ends_with(word));
        let is_angular = stem.starts_with("ang") || stem.starts_with("rot") || stem.contains("angular");
        let is_another = by_stem(stem).is_some_and(|other| other.name != self.name);
        !is_angular && !is_another && (self.stems().any(matches) || self.likely.contains(&stem))
    }
}
