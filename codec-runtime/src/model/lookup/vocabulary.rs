//! What programs call the quantities that formats ask for. All words are keys: lower case, and joined.

use super::spelling::UVW;

pub(super) struct Term {
    pub name: &'static str,
    /// Whether it has 2 or 3 components. Otherwise it is a scalar.
    pub is_vector: bool,
    /// Stems that mean nothing else. They are taken without asking.
    pub usual: &'static [&'static str],
    /// Stems that often mean it, and sometimes not. They are only suggested.
    pub likely: &'static [&'static str],
    /// Columns from which it follows, though they hold other numbers.
    pub related: &'static [&'static str],
}

const fn vector(name: &'static str, usual: &'static [&'static str], likely: &'static [&'static str]) -> Term {
    Term { name, is_vector: true, usual, likely, related: &[] }
}

const fn scalar(name: &'static str, usual: &'static [&'static str], likely: &'static [&'static str]) -> Term {
    Term { is_vector: false, ..vector(name, usual, likely) }
}

const TERMS: [Term; 9] = [
    vector(
        "position",
        // The empty stem is that of `x`, `y`, `z`.
        &["", "x", "xyz", "pos", "positions", "point", "points", "coord", "coords", "coordinate", "coordinates"],
        // `px` is also a momentum, and `rx` a rotation.
        &["p", "r", "c", "loc", "location", "center", "centre", "centroid", "com"],
    ),
    // `u` is also a displacement.
    vector("velocity", &["v", "vel", "velo", "vels", "velocities"], &["u", UVW]),
    vector("acceleration", &["a", "acc", "accel", "accelerations"], &[]),
    vector("force", &["f", "forces"], &[]),
    vector("normal", &["n", "normals"], &[]),
    // `r` is also a distance, or red.
    Term { related: &["d", "diam", "diameter", "size"], ..scalar("radius", &["radii"], &["r", "rad"]) },
    scalar("smoothinglength", &["hsml", "smoothinglengths"], &["smooth", "smoothing"]),
    scalar("mass", &["masses"], &["m"]),
    scalar("id", &[], &["ids", "idp", "pid", "particleid", "identifier"]),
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
        if self.is_vector { matches!(width, 2 | 3) } else { width == 1 }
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
