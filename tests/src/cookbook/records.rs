use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "fortran")]
pub struct Fortran {
    #[bw(calc = Record::from([particles.len() as u32, walls.len() as u32]))]
    counts: Record<[u32; 2]>,
    #[br(count = counts[0])]
    #[codec(table)]
    particles: PlanarRecords<Grain>, // A record for the ids, and one for the positions.
    #[br(count = counts[1])]
    #[codec(table)]
    walls: Record<Rows<Grain>>, // One record for all rows.
}
