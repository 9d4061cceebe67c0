//! The particle in front at each pixel.
//!
//! Particles come in no order, so most of the time would go to waiting for pixels that are not in the cache. They
//! are therefore placed many at a time, in short loops without branches, in which these waits overlap.

use std::hint::select_unpredictable;

use codec_runtime::Result;
use codec_runtime::format::zeroed;

/// The particles that are placed together.
const QUEUE_LEN: usize = 1024;

#[derive(Clone, Copy)]
struct Queued {
    pixel: u32,
    rough_depth: f32,
    depth: f64,
    value: f64,
}

pub struct Nearest {
    /// The bits of the depth and the value at each pixel. The depth is NaN where there is no particle.
    fronts: Vec<[u64; 2]>,
    /// The same depths in a quarter of the memory, which is enough to show that most particles are hidden.
    rough_depths: Vec<f32>,
    queue: Vec<Queued>,
}

impl Nearest {
    pub fn new(pixels: usize) -> Result<Self> {
        let mut fronts = zeroed(pixels)?;
        fronts.fill([f64::NAN.to_bits(), 0]);
        let mut rough_depths = zeroed(pixels)?;
        rough_depths.fill(f32::NEG_INFINITY);
        Ok(Self { fronts, rough_depths, queue: Vec::with_capacity(QUEUE_LEN) })
    }

    /// Of two particles at one depth, the later one is in front. One without a depth lies behind all others.
    #[inline]
    pub fn add(&mut self, pixel: usize, depth: f64, value: f64) {
        let depth = if depth > f64::NEG_INFINITY { depth } else { f64::NEG_INFINITY };
        self.queue.push(Queued { pixel: pixel as u32, rough_depth: depth as f32, depth, value });
        if self.queue.len() == QUEUE_LEN {
            self.place_queued();
        }
    }

    #[inline(never)]
    fn place_queued(&mut self) {
        // Rounding keeps the order of depths, so a particle that is roughly behind another is really behind it.
        let mut candidates = [0_u16; QUEUE_LEN];
        let mut count = 0;
        for (index, particle) in self.queue.iter().enumerate() {
            candidates[count] = index as u16;
            count += usize::from(particle.rough_depth >= self.rough_depths[particle.pixel as usize]);
        }
        for &index in &candidates[..count] {
            let Queued { pixel, depth, value, .. } = self.queue[usize::from(index)];
            let [front_depth, front_value] = &mut self.fronts[pixel as usize];
            let is_hidden = depth < f64::from_bits(*front_depth);
            *front_depth = select_unpredictable(is_hidden, *front_depth, depth.to_bits());
            *front_value = select_unpredictable(is_hidden, *front_value, value.to_bits());
            self.rough_depths[pixel as usize] = f64::from_bits(*front_depth) as f32;
        }
        self.queue.clear();
    }

    /// The pixels that have a particle, each with its value. With `from_back`, they come in the order of their depths.
    pub fn finish(mut self, from_back: bool) -> impl Iterator<Item = (i32, f64)> {
        self.place_queued();
        let depth = |pixel: i32| f64::from_bits(self.fronts[pixel as usize][0]);
        let mut pixels: Vec<i32> = (0..self.fronts.len() as i32).filter(|&pixel| !depth(pixel).is_nan()).collect();
        if from_back {
            pixels.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        }
        pixels.into_iter().map(move |pixel| (pixel, f64::from_bits(self.fronts[pixel as usize][1])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greatest_depth_wins_even_where_f32_cannot_tell() {
        let mut nearest = Nearest::new(4).unwrap();
        nearest.add(0, 1.0 + 1e-12, 10.0);
        nearest.add(1, f64::NAN, 20.0);
        // These fill the queue several times over.
        for step in 0..3000 {
            nearest.add(0, 1.0, 11.0);
            nearest.add(3, -5.0, f64::from(step));
        }
        assert_eq!(nearest.finish(true).collect::<Vec<_>>(), [(1, 20.0), (3, 2999.0), (0, 10.0)]);
    }
}
