//! The records of a Gadget file.

use binrw::helpers::args_iter;
use codec_runtime::prelude::*;
use codec_runtime::view::Cube;
use serde::{Deserialize, Serialize};

use super::WriteOptions;
use super::columns::holds;
use super::header::gadget4_header;
use super::kinds::label_of;
use super::shape::{Setting, Shape};

/// Gadget snapshots and initial conditions.
#[binrw]
#[derive(Clone, Debug, Codec)]
#[codec(name = "gadget", extensions = ["gadget"], signature = Start, order_from = Start, files = header.files)]
#[codec(time = header.time, box = header.box_size as Cube)]
#[codec(write_options = WriteOptions, after_read = Self::apply_header, prepare = Self::complete)]
pub struct Snapshot {
    first_size: Peek<u32>,
    /// Only format 2 has labels.
    #[br(if(*first_size == 8))]
    #[codec(encoding)]
    pub(super) label: Option<Record<Label>>,
    #[br(parse_with = gadget4_header)]
    #[codec(encoding)]
    pub(super) gadget4: Option<Record<Gadget4Header>>,
    #[br(if(gadget4.is_none(), Header::of_gadget4(gadget4.as_deref()).into()))]
    #[bw(if(gadget4.is_none()))]
    #[codec(meta)]
    pub(super) header: Record<Header>,
    #[br(parse_with = until_end(|earlier| (Setting::of(&header, gadget4.as_deref(), label.is_some(), earlier),)))]
    #[bw(args(label.is_some()))]
    #[codec(part, each_column, columns = holds)]
    pub(super) arrays: Vec<Array>,
    /// The tables each have some of the blocks, so they cannot tell the order of all.
    #[br(calc = arrays.iter().map(|array| array.column().into()).collect())]
    #[bw(ignore)]
    #[codec(encoding)]
    pub(super) order: Vec<String>,
}

/// The start of a file shows the byte order and the format.
#[derive(BinRead)]
enum Start {
    #[br(magic = 256_u32)]
    Plain(#[br(pad_before = 256)] (), #[br(magic = 256_u32)] ()),
    #[br(magic = 8_u32)]
    Labelled(#[br(magic = b"HEAD")] ()),
    // Any Fortran file starts with a record, so this one has to make sense.
    #[br(assert(self_0.as_ref().is_some_and(|header| header.is_plausible())))]
    #[expect(dead_code)]
    Gadget4(#[br(parse_with = gadget4_header)] Option<Record<Gadget4Header>>),
}

#[derive(Clone, Copy, Debug, Default, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
pub(super) struct Header {
    pub counts: [u32; 6],
    pub masses: [f64; 6],
    #[serde(skip)]
    pub time: f64,
    pub redshift: f64,
    pub has_star_formation: i32,
    pub has_feedback: i32,
    pub totals: [u32; 6],
    pub has_cooling: i32,
    pub files: i32,
    pub box_size: f64,
    pub omega_matter: f64,
    pub omega_lambda: f64,
    pub hubble: f64,
    pub has_ages: i32,
    pub has_metals: i32,
    pub total_high_words: [u32; 6],
    pub has_entropy: i32,
    pub spare: Text<60>,
}

/// The number of particle types is chosen when Gadget-4 is built, and shows in the record's size.
#[binrw]
#[br(import(types: u32, rest_size: u32))]
#[derive(Clone, Debug, Structure, Serialize, Deserialize)]
pub(super) struct Gadget4Header {
    #[br(parse_with = counted(types))]
    #[br(assert(counts.iter().all(|&count| count <= u32::MAX.into()), "a file cannot hold {:?} particles", counts))]
    pub counts: Vec<u64>,
    #[br(parse_with = counted(types))]
    pub totals: Vec<u64>,
    #[br(parse_with = counted(types))]
    pub masses: Vec<f64>,
    #[serde(skip)]
    pub time: f64,
    pub redshift: f64,
    pub box_size: f64,
    pub files: i32,
    /// Padding, and the counts of merger trees.
    #[br(parse_with = counted(rest_size))]
    pub rest: Vec<u8>,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
pub(super) struct Label {
    pub name: Text<4>,
    /// That of the block, with its markers.
    pub size: u32,
}

/// One quantity, in a Fortran record.
#[binrw]
#[br(import(setting: Setting))]
#[bw(import(is_labelled: bool))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
pub(super) struct Array {
    /// What the label and the size say of the values.
    #[br(args(&setting))]
    pub shape: Peek<Shape>,
    #[br(temp, if(setting.is_labelled))]
    #[bw(try_calc = is_labelled.then(|| Label::new(label_of(self.column()), self.size())).transpose())]
    label: Option<Record<Label>>,
    #[bw(try_calc = self.size().try_into())]
    size: u32,
    /// The values of each particle type.
    #[br(parse_with = args_iter(shape.shares()))]
    #[codec(part, each_table)]
    pub shares: Vec<Named<Block>>,
    #[br(assert(end == size, "the record starts with the size {} and ends with {}", size, end))]
    #[bw(calc = size)]
    end: u32,
}
