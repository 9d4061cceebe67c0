//! `plot`: a projection of the particles, with axes and a colour bar.

mod canvas;
mod figure;
mod nearest;
mod particles;
mod scale;

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use codec_runtime::text::count_of;
use codec_runtime::{CreateOptions, Error, Registry, Result};

use self::figure::Figure;
use self::particles::PlottedParticles;
use crate::reading::{DatasetArguments, Opened, inputs_and_output};
use crate::signals;
use crate::terminal;

#[derive(Args)]
pub struct Plot {
    /// A file or a series, and last the picture. The first frame is drawn, unless --frames names another
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The horizontal and the vertical axis. Particles with a greater third coordinate are in front
    #[arg(long, default_value = "xy", visible_alias = "axes")]
    projection: Projection,
    /// The column that gives the colours; a vector gives its length [default: the third coordinate]
    #[arg(long, value_name = "COLUMN", visible_alias = "colour")]
    color: Option<String>,
    /// Spreads the colours by the logarithm
    #[arg(long)]
    log: bool,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1000x800", value_parser = size)]
    size: (u32, u32),
    /// A particle's radius in pixels [default: by their number]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=64))]
    radius: Option<u8>,
    /// Replaces an existing picture
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    reading: DatasetArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Projection {
    Xy,
    Xz,
    Yx,
    Yz,
    Zx,
    Zy,
}

impl Projection {
    /// The horizontal axis, the vertical one, and that of the depth.
    fn axes(self) -> [usize; 3] {
        match self {
            Self::Xy => [0, 1, 2],
            Self::Xz => [0, 2, 1],
            Self::Yx => [1, 0, 2],
            Self::Yz => [1, 2, 0],
            Self::Zx => [2, 0, 1],
            Self::Zy => [2, 1, 0],
        }
    }
}

fn size(text: &str) -> Result<(u32, u32), String> {
    let side = |text: &str| text.parse().ok().filter(|side| (400..=8000).contains(side));
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| side(width).zip(side(height)));
    size.ok_or_else(|| "expected a width and a height from 400 to 8000, as in 1000x800".into())
}

impl Plot {
    pub fn run(self, registry: &Registry) -> Result<()> {
        let (inputs, output) = inputs_and_output(&self.paths)?;
        if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::usage("the picture's name has to end in .png").in_file(output));
        }
        if self.reading.selecting.frames.as_ref().is_some_and(|frames| frames.range.len() != 1) {
            return Err(Error::usage("a picture shows one frame").with_hint("choose it with --frames N"));
        }
        let opened = self.reading.opening.open(registry, inputs)?;
        signals::clean_up_when_interrupted();
        let options = CreateOptions::new().force(self.force);
        options.write_file(output, &opened.dataset, |sink| Ok(sink.write_all(&self.draw(&opened, output)?)?))
    }

    /// The bytes of the picture.
    fn draw(&self, opened: &Opened, output: &Path) -> Result<Vec<u8>> {
        let selecting = &self.reading.selecting;
        let frame = opened.dataset.frame(selecting.frame_range().start)?;
        let frame = selecting.select().apply(frame)?;
        let particles = PlottedParticles::new(&frame, self.projection.axes(), self.color.as_deref(), self.log);
        let particles = particles.map_err(|error| error.in_file(opened.dataset.path()))?;
        let extent = particles.extent()?;
        if extent.hidden > 0 {
            let hidden = count_of(extent.hidden, "particle");
            terminal::warning(format_args!("left out {hidden} without a finite position"));
        }
        if extent.grey > 0 {
            let grey = count_of(extent.grey, "particle");
            terminal::warning(format_args!("drew {grey} in grey, whose value has no colour"));
        }
        let name = opened.dataset.path().file_name().unwrap_or_default().to_string_lossy();
        let time = frame.time.map_or(String::new(), |time| format!(", time {}", scale::short(time)));
        let title = format!("{name}: {}{time}", count_of(extent.shown, "particle"));
        let png = Figure::new(self.size, &extent, self.radius).draw(&particles, &title)?.to_png();
        png.map_err(|error| Error::from(error).in_file(output))
    }
}
