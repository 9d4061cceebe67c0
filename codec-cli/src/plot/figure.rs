//! Lays out the picture, and draws it.

use codec_runtime::Result;
use embedded_graphics::text::Alignment;

use super::canvas::{Canvas, INK, LETTER_WIDTH};
use super::nearest::Nearest;
use super::particles::{Extent, Particles};
use super::scale::{Interval, Ruler};

/// Around the plot: left, top, right and bottom.
const MARGINS: [i32; 4] = [110, 44, 150, 56];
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
    pub fn new(size: (u32, u32), extent: &Extent, radius: Option<u8>) -> Self {
        let (width, height) = (size.0 as i32 - MARGINS[0] - MARGINS[2], size.1 as i32 - MARGINS[1] - MARGINS[3]);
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

    pub fn draw(&self, particles: &Particles, title: &str) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.size);
        self.draw_particles(particles, &mut canvas)?;
        self.draw_axes(particles.axis_titles(), &mut canvas);
        self.draw_colour_bar(&particles.colour_title, &particles.labels(), &mut canvas);
        canvas.text(title, [MARGINS[0], MARGINS[1] / 2], Alignment::Left);
        Ok(canvas)
    }

    fn column_of(&self, across: f64) -> i32 {
        (self.across.fraction(across) * f64::from(self.width)) as i32
    }

    fn row_of(&self, interval: Interval, value: f64) -> i32 {
        self.height - 1 - ((interval.fraction(value) * f64::from(self.height)) as i32).min(self.height - 1)
    }

    fn nearest(&self, particles: &Particles) -> Result<Nearest> {
        let pixels = (self.width * self.height) as usize;
        let columns = Ruler::new(self.across, self.width);
        let rows = Ruler::new(self.up, self.height);
        let (width, last_row) = (self.width as usize, self.height as usize - 1);
        particles.fold(Nearest::new(pixels)?, move |nearest, point| {
            let pixel = (last_row - rows.pixel_of(point.up)) * width + columns.pixel_of(point.across);
            nearest.add(pixel, point.depth, point.value);
        })
    }

    fn draw_particles(&self, particles: &Particles, canvas: &mut Canvas) -> Result<()> {
        // The nearest particle at each pixel first, so that the work of drawing discs does not grow with their number.
        let can_overlap = self.radius > 0;
        let discs = self.nearest(particles)?.finish(can_overlap);
        let reach = -self.radius..=self.radius;
        let square = reach.clone().flat_map(|dy| reach.clone().map(move |dx| (dx, dy)));
        let disc: Vec<(i32, i32)> =
            square.filter(|(dx, dy)| dx * dx + dy * dy <= self.radius * (self.radius + 1)).collect();
        for (index, value) in discs {
            let colour = if value.is_finite() { colour(self.value.fraction(value)) } else { GREY };
            let (x, y) = (MARGINS[0] + index % self.width, MARGINS[1] + index / self.width);
            for &(dx, dy) in &disc {
                // A darker rim tells overlapping discs apart.
                let is_rim = self.radius >= 3 && dx * dx + dy * dy > self.radius * (self.radius - 1);
                canvas.set(x + dx, y + dy, if is_rim { colour.map(|channel| channel / 4 * 3) } else { colour });
            }
        }
        Ok(())
    }

    fn draw_axes(&self, [across, up]: [&str; 2], canvas: &mut Canvas) {
        let ([left, top], [right, bottom]) =
            ([MARGINS[0] - 1, MARGINS[1] - 1], [MARGINS[0] + self.width, MARGINS[1] + self.height]);
        canvas.outline([left, top], [right, bottom]);
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.iter().all(|(_, label)| (label.len() as i32 + 2) * LETTER_WIDTH * ticks.len() as i32 <= self.width)
        };
        for (value, label) in (2..=self.width as u32 / 80)
            .rev()
            .map(|count| self.across.ticks(count))
            .find(fits)
            .unwrap_or_else(|| self.across.ticks(2))
        {
            let x = MARGINS[0] + self.column_of(value);
            canvas.fill([x, bottom], [x, bottom + TICK], INK);
            canvas.text(&label, [x, bottom + 17], Alignment::Center);
        }
        for (value, label) in self.up.ticks(self.height as u32 / 70) {
            let y = MARGINS[1] + self.row_of(self.up, value);
            canvas.fill([left - TICK, y], [left, y], INK);
            canvas.text(&label, [left - TICK - 4, y], Alignment::Right);
        }
        canvas.text(across, [left.midpoint(right), bottom + 40], Alignment::Center);
        canvas.text(up, [14, top.midpoint(bottom)], Alignment::Center);
    }

    fn draw_colour_bar(&self, title: &str, labels: &[String], canvas: &mut Canvas) {
        let (left, top) = (MARGINS[0] + self.width + BAR_GAP, MARGINS[1]);
        let right = left + BAR_WIDTH;
        for row in 0..self.height {
            canvas.fill(
                [left, top + row],
                [right, top + row],
                colour(1.0 - f64::from(row) / f64::from(self.height - 1)),
            );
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
        let start = left.min(self.size.0 as i32 - (title.chars().count() as i32 + 1) * LETTER_WIDTH);
        canvas.text(title, [start, top + self.height + 40], Alignment::Left);
    }
}

fn colour(fraction: f64) -> [u8; 3] {
    colorous::VIRIDIS.eval_continuous(fraction.clamp(0.0, 1.0)).as_array()
}
