//! Lays out the picture, and draws it.

use codec_runtime::Result;
use embedded_graphics::text::Alignment;

use super::canvas::{Canvas, INK, LETTER_WIDTH};
use super::nearest::Nearest;
use super::particles::{PlotExtent, PlottedParticles};
use super::scale::{Interval, Ruler};

/// The pixels around the plot.
const LEFT_MARGIN: i32 = 110;
const TOP_MARGIN: i32 = 44;
const RIGHT_MARGIN: i32 = 150;
const BOTTOM_MARGIN: i32 = 56;
const BAR_GAP: i32 = 18;
const BAR_WIDTH: i32 = 18;
const TICK: i32 = 5;
const GREY: [u8; 3] = [170; 3];

pub struct Figure {
    size: (u32, u32),
    /// The pixels of the plot itself.
    width: i32,
    height: i32,
    across: Interval,
    up: Interval,
    value: Interval,
    radius: i32,
}

impl Figure {
    pub fn new(size: (u32, u32), extent: &PlotExtent, radius: Option<u8>) -> Self {
        let width = size.0 as i32 - LEFT_MARGIN - RIGHT_MARGIN;
        let height = size.1 as i32 - TOP_MARGIN - BOTTOM_MARGIN;
        // A fifth of the distance between particles that are spread evenly.
        let by_number = (f64::from(width * height) / extent.shown.max(1) as f64).sqrt() / 5.0;
        let radius = radius.map_or((by_number as i32).min(6), i32::from);
        // Both axes get the same scale, so that a ball stays round.
        let is_point = extent.across.half() == 0.0 && extent.up.half() == 0.0;
        let needed = |interval: Interval, pixels: i32| {
            let half =
                if is_point { interval.opened().half() } else { interval.half().max(interval.middle().abs() * 1e-12) };
            half / f64::from((pixels - 2 * radius - 16).max(8))
        };
        let per_pixel = needed(extent.across, width).max(needed(extent.up, height)).max(f64::MIN_POSITIVE);
        let axis = |interval: Interval, pixels: i32| Interval::around(interval.middle(), per_pixel * f64::from(pixels));
        Self {
            size,
            width,
            height,
            across: axis(extent.across, width),
            up: axis(extent.up, height),
            value: extent.value.opened(),
            radius,
        }
    }

    pub fn draw(&self, particles: &PlottedParticles, title: &str) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.size);
        self.draw_particles(particles, &mut canvas)?;
        self.draw_axes(particles.axis_titles(), &mut canvas);
        self.draw_colour_bar(&particles.colour_title, &particles.labels(), &mut canvas);
        canvas.text(title, [LEFT_MARGIN, TOP_MARGIN / 2], Alignment::Left);
        Ok(canvas)
    }

    fn column_of(&self, across: f64) -> i32 {
        (self.across.fraction(across) * f64::from(self.width)) as i32
    }

    fn row_of(&self, interval: Interval, value: f64) -> i32 {
        self.height - 1 - ((interval.fraction(value) * f64::from(self.height)) as i32).min(self.height - 1)
    }

    fn nearest(&self, particles: &PlottedParticles) -> Result<Nearest> {
        let pixels = (self.width * self.height) as usize;
        let columns = Ruler::new(self.across, self.width);
        let rows = Ruler::new(self.up, self.height);
        let width = self.width as usize;
        let last_row = self.height as usize - 1;
        particles.fold(Nearest::new(pixels)?, move |nearest, point| {
            let pixel = (last_row - rows.pixel_of(point.up)) * width + columns.pixel_of(point.across);
            nearest.add(pixel, point.depth, point.value);
        })
    }

    fn draw_particles(&self, particles: &PlottedParticles, canvas: &mut Canvas) -> Result<()> {
        // The nearest particle at each pixel first, so that the work of drawing discs does not grow with their number.
        let can_overlap = self.radius > 0;
        let discs = self.nearest(particles)?.finish(can_overlap);
        let reach = -self.radius..=self.radius;
        let square = reach.clone().flat_map(|dy| reach.clone().map(move |dx| (dx, dy)));
        let disc: Vec<(i32, i32)> =
            square.filter(|(dx, dy)| dx * dx + dy * dy <= self.radius * (self.radius + 1)).collect();
        for (index, value) in discs {
            let colour = if value.is_finite() { colour(self.value.fraction(value)) } else { GREY };
            let x = LEFT_MARGIN + index % self.width;
            let y = TOP_MARGIN + index / self.width;
            for &(dx, dy) in &disc {
                // A darker rim tells overlapping discs apart.
                let is_rim = self.radius >= 3 && dx * dx + dy * dy > self.radius * (self.radius - 1);
                canvas.set(x + dx, y + dy, if is_rim { colour.map(|channel| channel / 4 * 3) } else { colour });
            }
        }
        Ok(())
    }

    /// As many ticks along the horizontal axis as there is room for their labels.
    fn ticks_across(&self) -> Vec<(f64, String)> {
        for count in (2..=self.width as u32 / 80).rev() {
            let ticks = self.across.ticks(count);
            let longest = ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
            if (longest as i32 + 2) * LETTER_WIDTH * ticks.len() as i32 <= self.width {
                return ticks;
            }
        }
        self.across.ticks(2)
    }

    fn draw_axes(&self, [across, up]: [&str; 2], canvas: &mut Canvas) {
        let left = LEFT_MARGIN - 1;
        let top = TOP_MARGIN - 1;
        let right = LEFT_MARGIN + self.width;
        let bottom = TOP_MARGIN + self.height;
        canvas.outline([left, top], [right, bottom]);
        for (value, label) in self.ticks_across() {
            let x = LEFT_MARGIN + self.column_of(value);
            canvas.fill([x, bottom], [x, bottom + TICK], INK);
            canvas.text(&label, [x, bottom + 17], Alignment::Center);
        }
        for (value, label) in self.up.ticks(self.height as u32 / 70) {
            let y = TOP_MARGIN + self.row_of(self.up, value);
            canvas.fill([left - TICK, y], [left, y], INK);
            canvas.text(&label, [left - TICK - 4, y], Alignment::Right);
        }
        canvas.text(across, [left.midpoint(right), bottom + 40], Alignment::Center);
        canvas.text(up, [14, top.midpoint(bottom)], Alignment::Center);
    }

    fn draw_colour_bar(&self, title: &str, labels: &[String], canvas: &mut Canvas) {
        let left = LEFT_MARGIN + self.width + BAR_GAP;
        let top = TOP_MARGIN;
        let right = left + BAR_WIDTH;
        for row in 0..self.height {
            let fraction = 1.0 - f64::from(row) / f64::from(self.height - 1);
            canvas.fill([left, top + row], [right, top + row], colour(fraction));
        }
        canvas.outline([left, top - 1], [right, top + self.height]);
        let ticks = match labels {
            [] => self.value.ticks(self.height as u32 / 70),
            labels => self.value.labelled_ticks(labels, self.height as usize / 20),
        };
        for (value, label) in ticks {
            let y = top + self.row_of(self.value, value);
            canvas.fill([right, y], [right + TICK, y], INK);
            canvas.text(&label, [right + TICK + 4, y], Alignment::Left);
        }
        // A long title starts further left, so that it ends within the picture.
        let start = left.min(self.size.0 as i32 - (title.chars().count() as i32 + 1) * LETTER_WIDTH);
        canvas.text(title, [start, top + self.height + 40], Alignment::Left);
    }
}

fn colour(fraction: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(fraction.clamp(0.0, 1.0)).as_array()
}
