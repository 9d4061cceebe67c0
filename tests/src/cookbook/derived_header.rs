use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Reading, Result, Writing};

use super::Grain;

codec_runtime::options! {
    /// How to write a pile.
    pub struct PileOptions {
        /// The radius of all grains.
        radius: Option<f64> = None,
    }
}

#[binrw]
#[brw(little, magic = b"PILE")]
#[derive(Codec)]
#[codec(name = "pile", write_options = PileOptions, prepare = Self::complete, after_read = Self::check)]
pub struct Pile {
    #[codec(skip)]
    height: f64,
    #[codec(meta, option = radius)]
    radius: f64,
    #[br(parse_with = Rows::until_eof)]
    #[codec(table)]
    particles: Rows<Grain>,
}

impl Pile {
    fn complete(&mut self, writing: &Writing<PileOptions>) -> Result<()> {
        let [_lowest, highest] = writing.frame().default_table()?.bounds("position")?[2];
        self.height = highest;
        if self.radius == 0.0 {
            self.radius = 1.0;
            writing.report(ChangeKind::Filled, "radius", "the radius with 1")?;
        }
        Ok(())
    }

    fn check(&self, reading: &mut Reading) -> Result<()> {
        if self.radius < 0.0 {
            reading.warn("the radius is negative");
        }
        Ok(())
    }
}
