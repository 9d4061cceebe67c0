//! The lines of one frame of an XYZ file.

use codec_runtime::prelude::*;
use codec_runtime::{LineValue, SimulationBox, is_live};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::after_rows::{PeriodicEdges, edge_lines, is_edge, lacks_count, stray_lines, unless_count};
use super::first_rows::{FirstRows, first_rows};
use super::properties::{holds, logical_names};
use super::quantities::QUANTITIES;
use crate::header_words::is_text;

/// XYZ and extended XYZ.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "xyz", extensions = ["xyz", "extxyz"], repeated, signature = Signature)]
#[codec(rows_are_particles, quantities = QUANTITIES)]
#[codec(time = comment.time, box = comment.cell, meta(xyz = comment.remarks))]
pub struct Xyz {
    #[br(if(frame_index() == 0), try, assert(point.is_none(), lacks_count()))]
    point: Option<Peek<Point>>,
    // On a pipe, an extended frame does not wait for what follows it, so the next one meets these.
    #[br(if(frame_index() > 0 && is_live()), parse_with = stray_lines, args(None))]
    stray_before: Vec<Omitted<Words>>,
    count: Line<usize>,
    #[bw(map = |comment| Line(comment.shortest(particles, edges.as_ref())))]
    #[codec(encoding = "xyz")]
    comment: Line<Comment>,
    #[br(if(*count > 0), parse_with = first_rows, args(*count, comment.properties.is_some()))]
    first: Peek<FirstRows>,
    #[br(args { count: *count, layout: comment.row(&first) })]
    #[bw(map = |rows| comment.with_flags(rows))]
    #[codec(table, rows = count, described_by = comment.properties, columns = holds)]
    particles: TextTable,
    #[br(if(!(is_live() && comment.is_extended())), parse_with = unless_count)]
    next: Option<Peek<String>>,
    #[br(if(comment.cell.is_none() && next.as_ref().is_some_and(|line| is_edge(line))))]
    // Here the comment is as it has been written.
    #[bw(if(!comment.is_extended()))]
    #[codec(part)]
    edges: Option<EdgeLines>,
    #[br(if(next.is_some()), parse_with = stray_lines, args(Some(&first.row)))]
    stray_after: Vec<Omitted<Words>>,
}

/// A count above rows of numbers could be any table, so it takes a key of the extended format, or a species.
#[binrw::binread]
#[br(assert(is_extended || first_row.is_some_and(|Line((species, ..))| is_text(&species))))]
struct Signature {
    #[br(temp)]
    _count: Line<usize>,
    #[br(temp, map = |comment: Line<String>| comment.contains("Properties=") || comment.contains("Lattice="))]
    is_extended: bool,
    #[br(temp, try)]
    first_row: Option<Line<(String, [f64; 3], String)>>,
}

/// Prose, or the `key=value` pairs of the extended format. A rewrite needs only how two of them were spelled.
#[derive(Clone, Debug, Default, Structure, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Comment {
    /// `Lattice`, `Origin` and `pbc`.
    #[serde(skip)]
    pub cell: Option<SimulationBox>,
    #[serde(rename = "logical", with = "logical_names", skip_serializing_if = "logical_names::are_none")]
    pub properties: Option<Properties>,
    /// How the key of the time is spelled, unless as `Time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_key: Option<String>,
    #[serde(skip)]
    pub time: Option<f64>,
    #[serde(skip)]
    pub remarks: Option<Remarks>,
}

/// What a comment says besides the columns, the box and the time.
#[derive(Clone, Debug, Default, Structure, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Remarks {
    /// The whole line of a plain file.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub comment: String,
    /// The other pairs of an extended one.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub keys: Map<String, Value>,
}

/// `species:S:1:pos:R:3`.
#[derive(Clone, Debug, Default, PartialEq, Structure)]
pub(super) struct Properties(pub Vec<Property>);

#[derive(Clone, Debug, PartialEq, Structure)]
pub(super) struct Property {
    pub name: String,
    pub kind: Kind,
    pub width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, LineValue)]
pub(super) enum Kind {
    #[codec(word = ["S", "s"])]
    Text,
    #[codec(word = ["R", "r"])]
    Real,
    #[codec(word = ["I", "i"])]
    Integer,
    #[codec(word = ["L", "l"])]
    Logical,
}

#[binrw]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
pub(super) struct EdgeLines {
    #[br(parse_with = edge_lines)]
    #[codec(box = PeriodicEdges)]
    pub edges: Vec<Line<Edge>>,
}

/// AMS and ASE write one for each periodic axis.
#[derive(Clone, Copy, Debug, LineValue, Serialize, Deserialize)]
pub(super) enum Edge {
    #[codec(word = ["VEC1", "Vec1", "vec1"])]
    A([f64; 3]),
    #[codec(word = ["VEC2", "Vec2", "vec2"])]
    B([f64; 3]),
    #[codec(word = ["VEC3", "Vec3", "vec3"])]
    C([f64; 3]),
}

/// The next line that is not blank.
pub(super) type Words = Line<(String, String)>;

/// A row that starts with a position.
type Point = Line<([f64; 3], String)>;
