//! A few `ITEM:` sections and a line for each particle, for each frame.

use codec_runtime::prelude::*;
use codec_runtime::view::Expected;
use serde::{Deserialize, Serialize};

use super::columns::{holds, row};
use super::items::{NoMoreItems, in_any_order};
use crate::lammps::RunState;
use crate::lammps::bounds::Bounds;
use crate::lammps::names::Names;
use crate::lammps::quantities::OF_TEXT;

/// LAMMPS and LIGGGHTS text dumps.
#[binrw]
#[brw(little)]
#[derive(Clone, Debug, Codec)]
#[codec(name = "lammps", extensions = ["lammpstrj", "dump", "liggghts"], quantities = OF_TEXT)]
#[codec(repeated, signature = AnyItem, trailer = NoMoreItems, after_read = Self::warn_of_guesses)]
#[codec(time = items.time, step = items.step, box = items.bounds, meta(lammps = items as RunState))]
pub struct TextDump {
    #[br(parse_with = in_any_order)]
    #[br(assert(items.bounds.0.is_some() || !items.names.is_scaled(), "scaled coordinates need `ITEM: BOX BOUNDS`"))]
    #[codec(encoding = "lammps")]
    pub(super) items: Items,
    /// It shows which columns are text.
    #[br(if(*items.count > 0), parse_with = unless_eof)]
    first_row: Option<Peek<Values<Vec<String>>>>,
    #[br(args { count: *items.count, layout: row(&items.names, first_row.as_deref()), always_ended: true })]
    #[codec(table, rows = items.count, described_by = items.names, columns = holds)]
    #[codec(recode = items.names.recoding(&items.bounds))]
    pub(super) particles: TextTable,
}

#[binrw::binread]
struct AnyItem {
    #[br(temp, assert(matches!(&**line, (word, _) if word.starts_with("ITEM:"))))]
    line: Values<(String, String)>,
}

/// A line of the header.
pub(super) type Values<T> = Commented<Line<T>>;

/// In the order in which LAMMPS writes them.
#[derive(Clone, Debug, Default, BinWrite, Structure, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Items {
    #[brw(args("ITEM: UNITS\n"))]
    #[serde(skip)]
    pub units: Option<KeyedLine<String>>,
    #[brw(args("ITEM: TIME\n"))]
    #[serde(skip)]
    pub time: Option<KeyedLine<f64>>,
    #[brw(args("ITEM: TIMESTEP\n"))]
    #[serde(skip)]
    pub step: Expected<KeyedLine<i64>>,
    #[brw(args("ITEM: NUMBER OF ATOMS\n"))]
    #[serde(skip)]
    pub count: KeyedLine<usize>,
    pub bounds: Expected<BoxItem>,
    #[brw(args("ITEM: ATOMS"))]
    #[bw(map = |names| KeyedLine(names.0.clone()))]
    pub names: Names,
}

#[derive(Clone, Debug, BinWrite, Structure, Serialize, Deserialize)]
#[serde(from = "Bounds", into = "Bounds")]
pub(super) struct BoxItem {
    #[brw(args("ITEM: BOX BOUNDS"))]
    #[bw(map = |heading| KeyedLine(heading.words()))]
    pub heading: BoxHeading,
    pub lines: BoxLines,
}

/// Such as `xy xz yz pp pp fm`.
#[derive(Clone, Debug, Structure)]
pub(super) struct BoxHeading {
    /// [`TILTED`], [`GENERAL`] or nothing.
    pub kind: &'static str,
    /// For each axis, a letter for the boundary of its lower side and one for that of its upper side.
    pub flags: Vec<String>,
}

pub(super) const TILTED: &str = "xy xz yz";
pub(super) const GENERAL: &str = "abc origin";

/// A line for each axis.
#[binrw]
#[br(import(kind: &str))]
#[derive(Clone, Copy, Debug, Structure)]
pub(super) enum BoxLines {
    /// The lower and the upper bound.
    #[br(pre_assert(kind.is_empty()))]
    Orthogonal([Values<[f64; 2]>; 3]),
    /// The same, and a tilt.
    #[br(pre_assert(kind == TILTED))]
    Tilted([Values<([f64; 2], f64)>; 3]),
    /// An edge, and a component of the origin.
    #[br(pre_assert(kind == GENERAL))]
    General([Values<([f64; 3], f64)>; 3]),
}
