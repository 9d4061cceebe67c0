//! A table's columns, indexed by what their names mean.

use std::collections::{BTreeMap, HashMap};

use super::spelling::{Mark, Spelling};
use super::vocabulary;
use super::{ColumnInfo, Component};

pub(super) struct Spelled {
    /// Columns by their keys.
    pub wholes: HashMap<String, Vec<usize>>,
    /// Scalars that could be components, by their stem.
    pub families: HashMap<String, Vec<Family>>,
    /// Components that have names, by a key such as that of `stress_xy`.
    pub named: HashMap<String, Component>,
}

/// Scalars that have one stem, one kind of mark and one unit.
pub(super) struct Family {
    pub mark: Mark,
    /// The columns that have each index: usually one.
    members: BTreeMap<usize, Vec<usize>>,
}

impl Spelled {
    pub(super) fn new(columns: &[ColumnInfo]) -> Self {
        let mut wholes: HashMap<String, Vec<usize>> = HashMap::new();
        let mut members: BTreeMap<_, BTreeMap<usize, Vec<usize>>> = BTreeMap::new();
        let mut named = HashMap::new();
        for (column, info) in columns.iter().enumerate() {
            let Spelling { key, compute, unit, parts } = Spelling::of(&info.name);
            for (index, name) in info.component_names().unwrap_or_default().iter().enumerate() {
                named.entry(Spelling::of(&format!("{key}_{name}")).key).or_insert(Component { column, index });
            }
            wholes.entry(key).or_default().push(column);
            if info.width == 1 {
                for part in parts {
                    let family = members.entry((part.stem, part.mark, unit.clone())).or_default();
                    family.entry(part.index).or_default().push(column);
                }
            } else if let Some(compute) = compute {
                wholes.entry(compute).or_default().push(column);
            }
        }

        let mut families: HashMap<String, Vec<Family>> = HashMap::new();
        for ((stem, mark, _), members) in members {
            families.entry(stem).or_default().push(Family { mark, members });
        }
        Self { wholes, families, named }
    }

    /// Each set of columns that `key` could stand for, in the table's order.
    pub(super) fn candidates(&self, key: &str, columns: &[ColumnInfo]) -> Vec<Vec<usize>> {
        let mut candidates = Vec::new();
        match vocabulary::by_name(key) {
            None => candidates = self.of_stem(key),
            Some(term) => {
                for candidate in term.stems().flat_map(|stem| self.of_stem(stem)) {
                    let width: usize = candidate.iter().map(|&column| columns[column].width).sum();
                    if term.has_width(width) {
                        candidates.push(candidate);
                    }
                }
            }
        }
        candidates.sort();
        candidates.dedup();
        candidates
    }

    fn of_stem(&self, stem: &str) -> Vec<Vec<usize>> {
        let wholes = self.wholes.get(stem).into_iter().flatten().map(|&column| vec![column]);
        let vectors = self.families.get(stem).into_iter().flatten().flat_map(|family| family.vectors(stem));
        wholes.chain(vectors).collect()
    }
}

impl Family {
    pub(super) fn columns(&self) -> Vec<usize> {
        self.members.values().flatten().copied().collect()
    }

    /// The vector that the members make, if any. There are two where a component occurs twice.
    pub(super) fn vectors(&self, stem: &str) -> Vec<Vec<usize>> {
        let Some(&first) = self.members.keys().next() else { return Vec::new() };
        let has_gap = !self.members.keys().copied().eq((first..=usize::MAX).take(self.members.len()));
        let fewest = match (self.mark, first) {
            (Mark::Subscript, 0 | 1) => 2,
            // `x_1`, `x_2` are more often the ends of a line than a point of a plane.
            (Mark::Number, 0) if stem.len() == 1 => 3,
            (Mark::Number, 1) => 3,
            (_, 0) => 2,
            _ => return Vec::new(),
        };
        if has_gap || self.members.len() < fewest {
            return Vec::new();
        }

        // Codes for graphics cards keep something else in the `w` of a position.
        let is_spatial = self.mark.is_axis() && vocabulary::by_stem(stem).is_some_and(|term| term.width < 4);
        let members = self.members.values().take(if is_spatial { 3 } else { usize::MAX });
        let mut vectors: Vec<Vec<usize>> = vec![
            members.clone().map(|columns| columns[0]).collect(),
            members.map(|columns| columns[columns.len() - 1]).collect(),
        ];
        vectors.dedup();
        vectors
    }
}
