use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "fortran")]
pub struct Fortran {
    #[codec(encoding)]
    counts: Record<[u32; 2]>,
    #[br(count = counts[0])]
    #[codec(table, rows = counts[0])]
    particles: PlanarRecords<Grain>, // A record for the ids, and one for the positions.
    #[br(count = counts[1])]
    #[codec(table, rows = counts[1])]
    walls: Record<Rows<Grain>>, // One record for all rows.
}
