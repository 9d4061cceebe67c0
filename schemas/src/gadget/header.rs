//! The header of Gadget-2, and the shorter one that Gadget-4 writes unless it is built with `GADGET2_HEADER`.

use codec_runtime::prelude::*;
use serde::{Deserialize, Serialize};

const CLASSIC_SIZE: u32 = 256;
/// The bytes that Gadget-4's header has for each type, and at least for the file.
const OF_A_TYPE: u32 = 24;
const OF_THE_FILE: u32 = 28;

/// The start of a file shows the byte order and the format.
#[derive(BinRead)]
pub(super) enum Start {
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
    counts: [u32; 6],
    masses: [f64; 6],
    #[serde(skip)]
    pub time: f64,
    redshift: f64,
    pub has_star_formation: i32,
    has_feedback: i32,
    totals: [u32; 6],
    pub has_cooling: i32,
    pub files: i32,
    box_size: f64,
    omega_matter: f64,
    omega_lambda: f64,
    hubble: f64,
    pub has_ages: i32,
    pub has_metals: i32,
    total_high_words: [u32; 6],
    pub has_entropy: i32,
    spare: Text<60>,
}

/// The number of particle types is chosen when Gadget-4 is built, and shows in the record's size.
#[binrw]
#[br(import(types: u32, rest_size: u32))]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Gadget4Header {
    #[br(parse_with = counted(types))]
    #[br(assert(counts.iter().all(|&count| count <= u32::MAX.into()), "a file cannot hold {:?} particles", counts))]
    counts: Vec<u64>,
    #[br(parse_with = counted(types))]
    totals: Vec<u64>,
    #[br(parse_with = counted(types))]
    masses: Vec<f64>,
    #[serde(skip)]
    time: f64,
    redshift: f64,
    box_size: f64,
    files: i32,
    /// Padding, and the counts of merger trees.
    #[br(parse_with = counted(rest_size))]
    rest: Vec<u8>,
}

/// Parses a header that does not have Gadget-2's size.
#[binrw::parser(reader, endian)]
pub(super) fn gadget4_header() -> binrw::BinResult<Option<Record<Gadget4Header>>> {
    let size = u32::read_options(reader, endian, ())?;
    reader.seek(std::io::SeekFrom::Current(-4))?;
    if size == CLASSIC_SIZE || !(OF_THE_FILE + OF_A_TYPE..4096).contains(&size) {
        return Ok(None);
    }
    let of_types = size - OF_THE_FILE;
    Record::read_options(reader, endian, (of_types / OF_A_TYPE, of_types % OF_A_TYPE)).map(Some)
}

/// What either header says of one type of particles.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ParticleType {
    pub count: u32,
    /// In all files of the snapshot.
    pub total: u64,
    /// If it is 0, the masses are in a block.
    pub mass: f64,
}

/// The table of a particle type.
pub(super) fn table_of(index: usize) -> String {
    const NAMES: [&str; 6] = ["gas", "halo", "disk", "bulge", "stars", "boundary"];
    NAMES.get(index).map_or_else(|| format!("type{index}"), |&name| name.into())
}

impl Header {
    /// Its six types, and any further ones of Gadget-4.
    pub(super) fn types(&self, gadget4: Option<&Gadget4Header>) -> Vec<ParticleType> {
        let own = (0..6).map(|index| {
            // Some writers keep other things in these bytes, and no file holds 2^32 particles.
            let high = Some(self.total_high_words[index]).filter(|&high| i64::from(high) < self.files.into());
            let total = (u64::from(high.unwrap_or(0)) << 32) + u64::from(self.totals[index]);
            ParticleType { count: self.counts[index], total, mass: self.masses[index] }
        });
        own.chain(gadget4.into_iter().flat_map(Gadget4Header::types).skip(6)).collect()
    }

    pub(super) fn set_one_file(&mut self) {
        self.files = 1;
        self.total_high_words = [0; 6];
    }

    pub(super) fn set_types(&mut self, types: &[ParticleType]) {
        for (index, ParticleType { count, total, mass }) in types.iter().copied().enumerate().take(6) {
            self.counts[index] = count;
            self.masses[index] = mass;
            if total != self.types(None)[index].total {
                self.totals[index] = total as u32;
                self.total_high_words[index] = (total >> 32) as u32;
            }
        }
    }
}

impl Gadget4Header {
    fn types(&self) -> impl Iterator<Item = ParticleType> {
        let numbers = self.counts.iter().zip(&self.totals).zip(&self.masses);
        numbers.map(|((&count, &total), &mass)| ParticleType { count: count as u32, total, mass })
    }

    pub(super) fn size(&self) -> usize {
        self.counts.len() * OF_A_TYPE as usize + OF_THE_FILE as usize + self.rest.len()
    }

    fn is_plausible(&self) -> bool {
        let fits = |own: ParticleType| (own.count.into()..1 << 48).contains(&own.total) && own.mass >= 0.0;
        self.types().all(fits) && self.types().any(|own| own.total > 0) && (0..1 << 20).contains(&self.files)
    }

    /// A frame has the same metadata with either header.
    pub(super) fn to_classic(&self) -> Header {
        let Self { time, redshift, box_size, files, .. } = *self;
        let mut header = Header { time, redshift, box_size, files, ..Header::default() };
        header.set_types(&self.types().collect::<Vec<_>>());
        header
    }

    /// The inverse. It keeps its number of types, unless a further one has particles.
    pub(super) fn follow(&mut self, header: &Header, types: &[ParticleType]) {
        let used = types.iter().rposition(|own| own.count > 0).map_or(0, |last| last + 1);
        let types = types.iter().take(used.max(self.counts.len()));
        self.counts = types.clone().map(|own| own.count.into()).collect();
        self.totals = types.clone().map(|own| own.total).collect();
        self.masses = types.map(|own| own.mass).collect();
        Header { time: self.time, redshift: self.redshift, box_size: self.box_size, files: self.files, .. } = *header;
    }
}
