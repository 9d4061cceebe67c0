//! Pixels, with text in a font that is built in.

use std::convert::Infallible;
use std::io;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_9X15;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Baseline, Text, TextStyleBuilder};

pub const LETTER_WIDTH: i32 = 9;
pub const INK: [u8; 3] = [40, 40, 40];
/// At the usual level, packing a dense picture takes longer than drawing ten million particles.
const DEFLATE_LEVEL: u8 = 2;

pub struct Canvas {
    size: Size,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    pub fn new((width, height): (u32, u32)) -> Self {
        Self { size: Size::new(width, height), pixels: vec![[255; 3]; width as usize * height as usize] }
    }

    pub fn set(&mut self, x: i32, y: i32, colour: [u8; 3]) {
        if (0..self.size.width as i32).contains(&x) && (0..self.size.height as i32).contains(&y) {
            self.pixels[y as usize * self.size.width as usize + x as usize] = colour;
        }
    }

    /// Fills a rectangle, with both its corners.
    pub fn fill(&mut self, [left, top]: [i32; 2], [right, bottom]: [i32; 2], colour: [u8; 3]) {
        for y in top..=bottom {
            for x in left..=right {
                self.set(x, y, colour);
            }
        }
    }

    pub fn outline(&mut self, [left, top]: [i32; 2], [right, bottom]: [i32; 2]) {
        self.fill([left, top], [right, top], INK);
        self.fill([left, bottom], [right, bottom], INK);
        self.fill([left, top], [left, bottom], INK);
        self.fill([right, top], [right, bottom], INK);
    }

    /// One line of text, with `y` at its middle.
    pub fn text(&mut self, text: &str, [x, y]: [i32; 2], alignment: Alignment) {
        let letters = MonoTextStyle::new(&FONT_9X15, Rgb888::new(INK[0], INK[1], INK[2]));
        let placing = TextStyleBuilder::new().alignment(alignment).baseline(Baseline::Middle).build();
        let Ok(_) = Text::with_text_style(&crate::terminal::clean(text), Point::new(x, y), letters, placing).draw(self);
    }

    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, self.size.width, self.size.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(DEFLATE_LEVEL));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(png)
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels {
            self.set(point.x, point.y, [colour.r(), colour.g(), colour.b()]);
        }
        Ok(())
    }
}
