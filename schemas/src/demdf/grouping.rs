//! Scalar columns as object types: one for each distinct combination of values.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};

use codec_runtime::format::zeroed;
use codec_runtime::{Error, ErrorKind, Result};

use super::{ObjectType, PARTICLE, out_of_memory};

/// The columns that make up the particles' types.
pub(super) struct Traits<'a> {
    pub rows: usize,
    pub object_type: Option<&'a [u32]>,
    pub properties: Vec<(String, &'a [f64])>,
}

/// One row of [`Traits`], compared by its values.
struct Combination<'a>(&'a Traits<'a>, usize);

impl Combination<'_> {
    fn words(&self) -> impl Iterator<Item = u64> {
        let Self(traits, row) = *self;
        let id = traits.object_type.map(|ids| ids[row].into());
        id.into_iter().chain(traits.properties.iter().map(move |(_, values)| values[row].to_bits()))
    }
}

impl Hash for Combination<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for word in self.words() {
            hasher.write_u64(word);
        }
    }
}

impl PartialEq for Combination<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.words().eq(other.words())
    }
}

impl Eq for Combination<'_> {}

/// The object types of a file that is about to be written.
pub(super) struct Grouping<'a> {
    traits: &'a Traits<'a>,
    /// Those of the frame's metadata.
    inherited: &'a [ObjectType],
    /// The first particle of each type that particles have.
    first_rows: HashMap<u32, usize>,
    /// The type of each particle.
    pub ids: Vec<u32>,
    /// Every type's id, sorted.
    pub defined: Vec<u32>,
}

impl<'a> Grouping<'a> {
    /// The first combination with a given id keeps it. Any other gets the lowest id that is free.
    pub(super) fn new(traits: &'a Traits<'a>, inherited: &'a [ObjectType]) -> Result<Self> {
        let given = traits.object_type.unwrap_or_default();
        let mut taken = Vec::new();
        taken.try_reserve_exact(given.len() + inherited.len()).map_err(out_of_memory)?;
        taken.extend(inherited.iter().map(|object_type| object_type.id).chain(given.iter().copied()));
        taken.sort_unstable();
        let mut free = (0..=u32::MAX).filter(|id| taken.binary_search(id).is_err());
        let mut known = HashMap::new();
        let mut first_rows = HashMap::new();
        let mut ids = zeroed(traits.rows)?;
        for (row, id) in ids.iter_mut().enumerate() {
            if let Some(known) = known.get(&Combination(traits, row)) {
                *id = *known;
                continue;
            }
            let own = given.get(row).copied().filter(|id| !first_rows.contains_key(id));
            let exhausted = || Error::new(ErrorKind::OutOfRange, "there are more object types than u32 has ids");
            *id = own.or_else(|| free.next()).ok_or_else(exhausted)?;
            known.try_reserve(1).map_err(out_of_memory)?;
            first_rows.try_reserve(1).map_err(out_of_memory)?;
            known.insert(Combination(traits, row), *id);
            first_rows.insert(*id, row);
        }
        let mut grouping = Self { traits, inherited, first_rows, ids, defined: Vec::new() };
        let mut defined = Vec::new();
        defined.try_reserve_exact(inherited.len() + grouping.first_rows.len()).map_err(out_of_memory)?;
        defined.extend(inherited.iter().map(|object_type| object_type.id));
        defined.extend(grouping.new_types().map(|(id, _)| id));
        defined.sort_unstable();
        grouping.defined = defined;
        Ok(grouping)
    }

    /// The id and the first particle of each type that the metadata lacks.
    fn new_types(&self) -> impl Iterator<Item = (u32, usize)> {
        let inherited: HashSet<u32> = self.inherited.iter().map(|object_type| object_type.id).collect();
        let ids = self.ids.iter().copied().zip(0..);
        ids.filter(move |(id, row)| self.first_rows.get(id) == Some(row) && !inherited.contains(id))
    }

    /// The inherited types with the columns' values, and then the new ones.
    pub(super) fn types(&self) -> impl Iterator<Item = ObjectType> {
        let inherited = self.inherited.iter().map(|object_type| match self.first_rows.get(&object_type.id) {
            Some(&row) => self.with_values(object_type.clone(), row),
            None => object_type.clone(),
        });
        let by_id: HashMap<u32, &ObjectType> = self.inherited.iter().map(|parent| (parent.id, parent)).collect();
        let new = self.new_types().map(move |(id, row)| {
            let parent = self.traits.object_type.and_then(|given| by_id.get(&given[row]));
            let start = match parent {
                Some(&parent) => ObjectType { id, ..parent.clone() },
                None => ObjectType::new(id, PARTICLE),
            };
            self.with_values(start, row)
        });
        inherited.chain(new)
    }

    fn with_values(&self, mut object_type: ObjectType, row: usize) -> ObjectType {
        for (name, values) in &self.traits.properties {
            // An equal value keeps its spelling: 2000 stays an integer.
            let old = object_type.properties.get(name).and_then(|old| old.as_f64());
            if old.map(f64::to_bits) != Some(values[row].to_bits()) {
                object_type.properties.insert(name.clone(), values[row].into());
            }
        }
        object_type
    }
}
