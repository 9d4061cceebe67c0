//! Intervals of numbers, and round ticks along them.

#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Default for Interval {
    fn default() -> Self {
        Self { low: f64::INFINITY, high: f64::NEG_INFINITY }
    }
}

impl Interval {
    /// Widens it to hold a finite value.
    pub fn include(&mut self, value: f64) {
        // `min` and `max` would spend most of their time on the case of NaN.
        self.low = if self.low < value { self.low } else { value };
        self.high = if self.high > value { self.high } else { value };
    }

    pub fn around(middle: f64, half: f64) -> Self {
        Self { low: (middle - half).max(f64::MIN), high: (middle + half).min(f64::MAX) }
    }

    pub fn middle(self) -> f64 {
        if self.low <= self.high { self.low.midpoint(self.high) } else { 0.0 }
    }

    /// Half the length, which cannot overflow.
    pub fn half(self) -> f64 {
        (self.high / 2.0 - self.low / 2.0).max(0.0)
    }

    /// Itself, or an interval around its one value.
    pub fn opened(self) -> Self {
        if self.half() > self.middle().abs() * 1e-14 {
            self
        } else {
            Self::around(self.middle(), (self.middle().abs() * 0.1).max(0.5))
        }
    }

    /// 0 at the low end, 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        (value / 2.0 - self.low / 2.0) / self.half()
    }

    /// The codes within it and their texts, evenly thinned to at most `most`.
    pub fn labelled_ticks(self, labels: &[String], most: usize) -> Vec<(f64, String)> {
        let ticks = labels.iter().enumerate().map(|(code, text)| (code as f64, text.clone()));
        let ticks: Vec<_> = ticks.filter(|(code, _)| (self.low..=self.high).contains(code)).collect();
        let step = ticks.len().div_ceil(most).max(1);
        ticks.into_iter().step_by(step).collect()
    }

    /// About `count` multiples of 1, 2 or 5 times a power of ten, each with its label.
    pub fn ticks(self, count: u32) -> Vec<(f64, String)> {
        let rough = self.half() / f64::from(count.max(2)) * 2.0;
        let power = 10_f64.powf(rough.log10().floor());
        let round_steps = [power, 2.0 * power, 5.0 * power];
        let step = round_steps.into_iter().find(|step| *step >= rough).unwrap_or(10.0 * power);
        // The powers of ten of the digits that a label needs.
        let first_digit = self.low.abs().max(self.high.abs()).log10().floor();
        let last_digit = step.log10().floor();
        let label = |value: f64| match value {
            0.0 => "0".to_owned(),
            _ if (-3.0..6.0).contains(&first_digit) => format!("{value:.*}", (-last_digit).max(0.0) as usize),
            _ => format!("{value:.*e}", (first_digit - last_digit).clamp(0.0, 16.0) as usize),
        };
        let first = (self.low / step).ceil();
        let values = (0..=count.max(2)).map(|index| (first + f64::from(index)) * step);
        values.take_while(|value| *value <= self.high).map(|value| (value, label(value))).collect()
    }
}

/// An interval laid along a line of pixels.
#[derive(Clone, Copy)]
pub struct Ruler {
    // Numbers are halved, so that their difference cannot overflow.
    half_low: f64,
    pixels_per_half: f64,
    last: i32,
}

impl Ruler {
    pub fn new(interval: Interval, pixels: i32) -> Self {
        Self { half_low: interval.low / 2.0, pixels_per_half: f64::from(pixels) / interval.half(), last: pixels - 1 }
    }

    /// The nearest pixel, counted from the low end.
    pub fn pixel_of(self, value: f64) -> usize {
        (((value / 2.0 - self.half_low) * self.pixels_per_half) as i32).max(0).min(self.last) as usize
    }
}

/// A number with at most six digits.
pub fn short(value: f64) -> String {
    crate::terminal::float(format!("{value:.5e}").parse().unwrap_or(value))
}
