use codec_runtime::prelude::*;

use super::Grain;

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "bare", extensions = ["bare"], salvageable)]
pub struct Bare {
    #[br(parse_with = Rows::until_eof)]
    #[codec(table)]
    particles: Rows<Grain>,
}
