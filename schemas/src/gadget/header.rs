//! What the two headers have in common. Gadget-4 writes its shorter one unless it is built with `GADGET2_HEADER`.

use codec_runtime::prelude::*;

use super::layout::{Gadget4Header, Header};

const CLASSIC_SIZE: u32 = 256;
/// The bytes that Gadget-4's header has for each type, and at least for the file.
const OF_A_TYPE: u32 = 24;
const OF_THE_FILE: u32 = 28;

/// Parses a header that does not have Gadget-2's size.
#[binrw::parser(reader, endian)]
pub(super) fn gadget4_header() -> binrw::BinResult<Option<Record<Gadget4Header>>> {
    let Peek(size) = Peek::<u32>::read_options(reader, endian, ())?;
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
    /// A frame has the same metadata with either header.
    pub(super) fn of_gadget4(gadget4: Option<&Gadget4Header>) -> Self {
        let Some(gadget4) = gadget4 else { return Self::default() };
        let Gadget4Header { time, redshift, box_size, files, .. } = *gadget4;
        let mut header = Self { time, redshift, box_size, files, ..Self::default() };
        header.set_types(&gadget4.types().collect::<Vec<_>>());
        header
    }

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

    pub(super) fn is_plausible(&self) -> bool {
        let fits = |own: ParticleType| (own.count.into()..1 << 48).contains(&own.total) && own.mass >= 0.0;
        self.types().all(fits) && self.types().any(|own| own.total > 0) && (0..1 << 20).contains(&self.files)
    }

    /// The inverse of [`Header::of_gadget4`]. It keeps its number of types, unless a further one has particles.
    pub(super) fn follow(&mut self, header: &Header, types: &[ParticleType]) {
        let used = types.iter().rposition(|own| own.count > 0).map_or(0, |last| last + 1);
        let types = types.iter().take(used.max(self.counts.len()));
        self.counts = types.clone().map(|own| own.count.into()).collect();
        self.totals = types.clone().map(|own| own.total).collect();
        self.masses = types.map(|own| own.mass).collect();
        Header { time: self.time, redshift: self.redshift, box_size: self.box_size, files: self.files, .. } = *header;
    }
}
