//! The object types, read one at a time: a file can have one for each particle. Their numbers become columns.

use std::collections::HashSet;
use std::fmt;

use codec_runtime::format::zeroed;
use codec_runtime::{Limits, Result};
use serde::Deserializer;
use serde::de::{SeqAccess, Visitor};
use serde_json::Value;

use super::document::JsonText;
use super::outline::JsonOutline;
use super::{OBJECT_TYPE, ObjectType, PARTICLE, POSITION, Simulation, VELOCITY, out_of_memory};

/// Up to this many object types are all kept in the metadata.
const FEW_TYPES: usize = 10_000;

/// The numeric properties that all the particles' types define.
pub(super) struct SharedProperties {
    /// Those types, sorted.
    pub ids: Vec<u32>,
    /// Each property's name, and its value in each of them.
    pub columns: Vec<(String, Vec<f64>)>,
}

/// The list `objectTypes`, as the particles use it.
pub(super) struct TypeList<'a> {
    document: &'a JsonText<'a>,
    outline: &'a JsonOutline,
    /// Every id in the list, sorted.
    pub defined: Vec<u32>,
    /// The ids that particles have, sorted and distinct.
    used: Vec<u32>,
    /// The numeric properties that all of those define, sorted: the order of keys means nothing.
    shared: Vec<String>,
}

impl<'a> TypeList<'a> {
    pub(super) fn read(document: &'a JsonText<'a>, outline: &'a JsonOutline, of_particles: &[u32]) -> Result<Self> {
        let mut used = zeroed(of_particles.len())?;
        used.copy_from_slice(of_particles);
        used.sort_unstable();
        used.dedup();
        let mut shared: Option<Vec<String>> = None;
        let mut defined = Vec::new();
        defined.try_reserve_exact(outline.type_bytes.len()).map_err(out_of_memory)?;
        for_each_type(document, outline, |ObjectType { id, properties, .. }| {
            defined.push(id);
            if used.binary_search(&id).is_ok() {
                let is_free = |name: &&String| ![POSITION, VELOCITY, OBJECT_TYPE].contains(&name.as_str());
                let names = shared.get_or_insert_with(|| properties.keys().filter(is_free).cloned().collect());
                names.retain(|name| properties.get(name).is_some_and(Value::is_number));
            }
            Ok(())
        })?;
        defined.sort_unstable();
        // A particle of an undefined type has no properties, so none is shared.
        let are_all_defined = used.iter().all(|id| defined.binary_search(id).is_ok());
        let mut shared = if are_all_defined { shared.unwrap_or_default() } else { Vec::new() };
        shared.sort_unstable();
        Ok(Self { document, outline, defined, used, shared })
    }

    /// Returns the shared properties, and puts the types that the metadata needs into `simulation`.
    pub(super) fn into_properties(self, simulation: &mut Simulation, limits: &Limits) -> Result<SharedProperties> {
        let mut by_type: Vec<Vec<f64>> = self.shared.iter().map(|_| zeroed(self.used.len())).collect::<Result<_>>()?;
        let of_walls = simulation.objects.walls.iter().filter_map(|wall| wall.object_type);
        let of_interactions = simulation.interactions.iter().flat_map(|interaction| &interaction.object_types);
        let named: HashSet<u32> = of_walls.chain(of_interactions.copied()).collect();
        let mut sizes = self.outline.type_bytes.iter();
        let mut kept_bytes = self.outline.settings_bytes;
        for_each_type(self.document, self.outline, |object_type| {
            let size = sizes.next().copied().unwrap_or(0);
            let place = self.used.binary_search(&object_type.id);
            if let Ok(place) = place {
                for (values, name) in by_type.iter_mut().zip(&self.shared) {
                    values[place] = object_type.properties.get(name).and_then(Value::as_f64).unwrap_or(f64::NAN);
                }
            }
            let is_in_columns = place.is_ok() && self.is_plain(&object_type) && !named.contains(&object_type.id);
            if self.defined.len() <= FEW_TYPES || !is_in_columns {
                kept_bytes += size;
                limits.check_header_bytes(kept_bytes).map_err(|error| error.in_field("objectTypes"))?;
                simulation.object_types.push(object_type);
            }
            Ok(())
        })?;
        Ok(SharedProperties { ids: self.used, columns: self.shared.into_iter().zip(by_type).collect() })
    }

    /// Whether a writer would make the same type from the columns.
    fn is_plain(&self, object_type: &ObjectType) -> bool {
        const EXACT_INTEGERS: u64 = 1 << f64::MANTISSA_DIGITS;
        let is_exact =
            |value: &Value| value.is_f64() || value.as_i64().is_some_and(|n| n.unsigned_abs() <= EXACT_INTEGERS);
        object_type.kind.as_deref() == Some(PARTICLE)
            && object_type.properties.len() == self.shared.len()
            && object_type.properties.values().all(is_exact)
    }
}

fn for_each_type(
    document: &JsonText<'_>,
    outline: &JsonOutline,
    visit: impl FnMut(ObjectType) -> Result<()>,
) -> Result<()> {
    let Some(span) = &outline.types else { return Ok(()) };
    let list = &document.text[span.clone()];
    let mut outcome = Ok(());
    let parsed = serde_json::Deserializer::from_str(list).deserialize_seq(EachType { visit, outcome: &mut outcome });
    // After an error of ours the list is left unfinished, which serde would complain of.
    outcome?;
    parsed.map_err(|error| document.explain(&error, list, |offset| span.start + offset))
}

struct EachType<'a, F> {
    visit: F,
    /// Our own error, which serde's has no room for.
    outcome: &'a mut Result<()>,
}

impl<'de, F: FnMut(ObjectType) -> Result<()>> Visitor<'de> for EachType<'_, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of object types")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        while self.outcome.is_ok()
            && let Some(object_type) = list.next_element()?
        {
            *self.outcome = (self.visit)(object_type);
        }
        Ok(())
    }
}
