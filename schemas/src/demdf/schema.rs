//! The properties of a DEMDF file, besides its particles.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};

use super::whole;

/// Everything in a file but its particles. It is a frame's metadata, under the key `demdf`.
///
/// ```
/// use codec_schemas::demdf::{Simulation, Wall};
///
/// let mut simulation = Simulation::default();
/// simulation.body_force = Some(vec![0.0, -9.81]);
/// simulation.objects.walls.push(Wall::new([0.0, 1.0], [0.0, 0.0]));
/// let mut frame = codec_runtime::Frame::default();
/// frame.meta.insert("demdf", &simulation)?;
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "a DEMDF object")]
#[non_exhaustive]
pub struct Simulation {
    /// Always `demdf`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_format: Option<String>,
    /// The version of the specification.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_format_version: Option<f64>,
    /// A name for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// 2 or 3. A writer takes it from the columns.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub dimensionality: Option<u32>,
    /// The current time, at least 0. A writer takes it from the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The time at which to stop, above 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_end: Option<f64>,
    /// The step of the integration, at least 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_step: Option<f64>,
    /// The steps so far, at least 0.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub time_step_count: Option<i64>,
    /// The step at which to stop, above 0.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub time_step_count_end: Option<i64>,
    /// The events so far in an event-driven simulation, at least 0.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub event_count: Option<i64>,
    /// The event at which to stop, above 0.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub event_count_end: Option<i64>,
    /// Two opposite corners, in either order, of the box that holds every particle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub domain: Option<[Vec<f64>; 2]>,
    /// An external force on all objects.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body_force: Option<Vec<f64>>,
    /// What the simulation writes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<Outputs>,
    /// How object types act on each other.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interactions: Vec<Interaction>,
    /// The object types. Of more than 10,000, those are left out that the columns describe in full.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub object_types: Vec<ObjectType>,
    /// The objects besides the particles.
    pub objects: Objects,
    /// The keys that the specification lacks.
    #[serde(flatten)]
    pub other: Map<String, Value>,
}

/// The objects besides the particles.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, expecting = "an object with particles and walls")]
#[non_exhaustive]
pub struct Objects {
    /// The walls.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub walls: Vec<Wall>,
    /// Any other keys.
    #[serde(flatten)]
    pub other: Map<String, Value>,
}

/// A plane that bounds the particles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a wall, as an object")]
#[non_exhaustive]
pub struct Wall {
    /// A vector at right angles to it. It is empty if the file has none, as for a wall that is no plane.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub normal: Vec<f64>,
    /// Any point on it, or empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub point: Vec<f64>,
    /// The id of its object type.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub object_type: Option<u32>,
    /// Any other keys.
    #[serde(flatten)]
    pub other: Map<String, Value>,
}

impl Wall {
    /// A wall without an object type.
    pub fn new(normal: impl Into<Vec<f64>>, point: impl Into<Vec<f64>>) -> Self {
        Self { normal: normal.into(), point: point.into(), object_type: None, other: Map::new() }
    }
}

/// The properties that some particles or walls share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an object type, as an object")]
#[non_exhaustive]
pub struct ObjectType {
    /// The number by which objects name it. It is not its position in the list.
    #[serde(deserialize_with = "whole::required")]
    pub id: u32,
    /// The key `type`: `particle` or `wall`.
    #[serde(default, rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    /// All other keys, such as `radius`.
    #[serde(flatten)]
    pub properties: Map<String, Value>,
}

impl ObjectType {
    /// An object type without properties.
    pub fn new(id: u32, kind: impl Into<String>) -> Self {
        Self { id, kind: Some(kind.into()), properties: Map::new() }
    }
}

/// How objects of some types act on each other.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "an interaction, as an object")]
#[non_exhaustive]
pub struct Interaction {
    /// The contact model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The ids of the object types.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "whole::list")]
    pub object_types: Vec<u32>,
    /// All other keys, such as `stiffness`.
    #[serde(flatten)]
    pub properties: Map<String, Value>,
}

/// The property `output`, in either of the shapes that files have.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Outputs {
    /// A list of routines.
    List(Vec<OutputRoutine>),
    /// One object. If it holds routines by name, they are its other keys.
    Object(OutputRoutine),
}

/// Something that a simulation writes at intervals.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "an output routine, as an object")]
#[non_exhaustive]
pub struct OutputRoutine {
    /// What is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Where it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filename: Option<String>,
    /// How often it has been written.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub save_count: Option<i64>,
    /// The interval, in steps.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "whole::optional")]
    pub save_period_in_time_steps: Option<i64>,
    /// The interval, in time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub save_period_in_time: Option<f64>,
    /// Any other keys.
    #[serde(flatten)]
    pub other: Map<String, Value>,
}

// A derived untagged enum would lose the place and the cause of an error inside it.
impl<'de> Deserialize<'de> for Outputs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct EitherShape;

        impl<'de> Visitor<'de> for EitherShape {
            type Value = Outputs;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of output routines, or an object")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Outputs, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(Outputs::List)
            }

            fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<Outputs, A::Error> {
                OutputRoutine::deserialize(MapAccessDeserializer::new(object)).map(Outputs::Object)
            }
        }

        deserializer.deserialize_any(EitherShape)
    }
}
