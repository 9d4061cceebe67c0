//! Metadata: any serde value, kept as JSON without loss.

use std::sync::Arc;

use ciborium::Value as Tree;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Number, Value as Json};

use crate::{Error, Result};

/// The key of the object that stands for a float which JSON cannot hold.
const FLOAT: &str = "$float";
/// The keys that all formats share.
pub(crate) const BOX: &str = "box";
pub(crate) const STEP: &str = "step";

/// Values by key, usually a format's name. It serialises as a JSON object.
///
/// JSON has no infinity or NaN, so these appear as `{"$float": "inf"}`, and come back exactly.
///
/// ```
/// let mut meta = codec_runtime::Meta::default();
/// meta.insert("range", &[0.0, f64::INFINITY])?;
/// assert_eq!(meta.get::<[f64; 2]>("range")?, Some([0.0, f64::INFINITY]));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
// Shared, since each step of a conversion copies the frame.
pub struct Meta(Arc<Map<String, Json>>);

impl Meta {
    /// Stores a value, in place of any other under this key.
    pub fn insert<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) -> Result<()> {
        let tree = Tree::serialized(value).map_err(|error| unusable(key, error))?;
        Arc::make_mut(&mut self.0).insert(key.into(), to_json(tree).map_err(|error| error.in_field(key))?);
        Ok(())
    }

    /// The value under this key. One that is no `T` is an error.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.0.get(key).map(|json| parse(key, json)).transpose()
    }

    /// Like [`get`](Self::get) on a [`section`](Self::section), without a copy of it.
    pub(crate) fn get_in<T: DeserializeOwned>(&self, section: &str, key: &str) -> Result<Option<T>> {
        self.0.get(section).and_then(|section| section.get(key)).map(|json| parse(key, json)).transpose()
    }

    /// Takes a key away.
    pub fn remove(&mut self, key: &str) {
        if self.0.contains_key(key) {
            Arc::make_mut(&mut self.0).shift_remove(key);
        }
    }

    /// The keys and their values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Json)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The object under `key`, as metadata of its own. A derived format has its `meta` fields there, by their names.
    #[must_use]
    pub fn section(&self, key: &str) -> Self {
        Self(self.0.get(key).and_then(Json::as_object).cloned().unwrap_or_default().into())
    }

    /// The step of a frame that has a time too: the integer under `step`, or else that under `step` in a section.
    ///
    /// Where a file has only a step, that is the frame's time.
    pub fn step(&self) -> Option<i128> {
        let of_sections = self.0.values().filter_map(|section| section.get(STEP));
        self.0.get(STEP).into_iter().chain(of_sections).find_map(|step| step.as_number()?.as_i128())
    }

    /// Whether the value under this key says nothing but the step.
    pub(crate) fn says_only_step(&self, key: &str) -> bool {
        let section = self.0.get(key).and_then(Json::as_object);
        let is_step =
            |json: &Json| json.as_number().and_then(Number::as_i128).is_some_and(|own| self.step() == Some(own));
        section
            .is_some_and(|entries| entries.iter().all(|(name, json)| json.is_null() || (name == STEP && is_step(json))))
    }

    /// Whether its value under this key has all that the other's has.
    pub(crate) fn says_all_of(&self, other: &Self, key: &str) -> bool {
        contains(self.0.get(key).unwrap_or(&Json::Null), other.0.get(key).unwrap_or(&Json::Null))
    }

    pub(crate) fn json(&self, key: &str) -> Option<&Json> {
        self.0.get(key)
    }

    pub(crate) fn insert_section(&mut self, key: &str, section: Self) {
        let (all, section) = (Arc::make_mut(&mut self.0), Arc::unwrap_or_clone(section.0));
        match all.get_mut(key) {
            // A field whose shared key is the format's name has started the section.
            Some(Json::Object(entries)) => entries.extend(section),
            _ => _ = all.insert(key.into(), Json::Object(section)),
        }
    }
}

fn contains(whole: &Json, part: &Json) -> bool {
    match part {
        Json::Null => true,
        Json::Object(entries) => entries.iter().all(|(key, value)| contains(&whole[key], value)),
        _ => whole == part,
    }
}

fn parse<T: DeserializeOwned>(key: &str, json: &Json) -> Result<T> {
    from_json(json).deserialized().map_err(|error| unusable(key, error))
}

fn unusable(key: &str, ciborium::value::Error::Custom(cause): ciborium::value::Error) -> Error {
    Error::invalid(format_args!("unusable metadata: {cause}")).in_field(key)
}

// serde_json turns a non-finite float into null, so values pass through ciborium's tree, which keeps it.
fn to_json(tree: Tree) -> Result<Json> {
    let unsupported = || Error::unsupported("metadata needs text keys, and integers of at most 64 bits");
    Ok(match tree {
        Tree::Null => Json::Null,
        Tree::Bool(value) => value.into(),
        Tree::Text(text) => text.into(),
        Tree::Bytes(bytes) => bytes.into(),
        Tree::Integer(value) => Number::from_i128(value.into()).ok_or_else(unsupported)?.into(),
        Tree::Float(value) if value.is_finite() => value.into(),
        Tree::Float(value) if value.is_nan() => serde_json::json!({ FLOAT: format!("NaN:{:x}", value.to_bits()) }),
        Tree::Float(value) => serde_json::json!({ FLOAT: value.to_string() }),
        // Every frame comes through here, and collecting results would not know the size beforehand.
        Tree::Array(items) => {
            let mut array = Vec::with_capacity(items.len());
            for item in items {
                array.push(to_json(item)?);
            }
            Json::Array(array)
        }
        Tree::Map(entries) => {
            let mut object = Map::with_capacity(entries.len());
            for (key, value) in entries {
                let key = key.into_text().map_err(|_| unsupported())?;
                object.insert(if key.starts_with('$') { format!("${key}") } else { key }, to_json(value)?);
            }
            Json::Object(object)
        }
        _ => return Err(unsupported()),
    })
}

fn from_json(json: &Json) -> Tree {
    match json {
        Json::Null => Tree::Null,
        Json::Bool(value) => Tree::Bool(*value),
        Json::String(text) => Tree::Text(text.clone()),
        Json::Number(number) => match (number.as_u64(), number.as_i64()) {
            (Some(value), _) => value.into(),
            (_, Some(value)) => value.into(),
            _ => number.as_f64().map_or(Tree::Null, Tree::Float),
        },
        Json::Array(items) => Tree::Array(items.iter().map(from_json).collect()),
        Json::Object(entries) => match entries.get(FLOAT).and_then(Json::as_str).and_then(non_finite) {
            Some(value) => Tree::Float(value),
            None => {
                let entry =
                    |(key, value): (&String, _)| (key.strip_prefix('$').unwrap_or(key).into(), from_json(value));
                Tree::Map(entries.iter().map(entry).collect())
            }
        },
    }
}

fn non_finite(text: &str) -> Option<f64> {
    match text.strip_prefix("NaN:") {
        Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits),
        None => text.parse().ok(),
    }
}
