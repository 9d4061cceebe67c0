//! Moves the box and the positions to where a format has them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::translation::{real_type, reals, translate};
use crate::format::Description;
use crate::model::{BOX, Finder, Quantities, Quantity, cross, dot};
use crate::report::{ChangeKind, Notes};
use crate::table::{Binding, Formula, StoredFrame, StoredTable, derive};
use crate::{Column, ColumnInfo, DType, Result, SimulationBox};

type Vector = [f64; 3];

const POSITION: &str = Quantity::Position.name();
const IMAGE: &str = Quantity::Image.name();

/// A point this near to a face, as a part of the edge, is on it. Rounding is not to send a lattice across the box.
const ON_FACE: f64 = 8.0 * f64::EPSILON;

/// The place of the box in one output.
pub(super) struct Placement {
    format: Description,
    /// Whether an earlier frame of the file has needed images. A later one without them might inherit those.
    has_images: AtomicBool,
    first_shift: OnceLock<Vector>,
}

impl Placement {
    pub(super) fn new(format: &Description) -> Self {
        Self { format: *format, has_images: AtomicBool::new(false), first_shift: OnceLock::new() }
    }

    /// Returns whether it has placed the frame. One without a box stays, as does a rewrite whose box is in its place.
    pub(super) fn apply(&self, frame: &mut StoredFrame, is_rewrite: bool, notes: &Notes) -> Result<bool> {
        let Quantities { has_centred_box, has_positions_inside, .. } = self.format.quantities;
        if !has_centred_box && !has_positions_inside {
            return Ok(false);
        }
        let Some(mut cell) = frame.meta.get::<SimulationBox>(BOX)? else { return Ok(false) };
        let mut shift = [0.0; 3];
        if has_centred_box {
            // The format cannot describe any other box, so there is nothing to move the positions with.
            let Some(numbers) = cell.lengths_and_tilts().filter(|all| all.iter().all(|it| it.is_finite())) else {
                return Ok(false);
            };
            let origin = SimulationBox::centred(numbers, cell.periodic).origin;
            if !cell.is_like(&cell.origin, &origin, 4.0 * f64::EPSILON) {
                shift = [0, 1, 2].map(|axis| origin[axis] - cell.origin[axis]);
                cell.origin = origin;
                frame.meta.insert(BOX, &cell)?;
                let detail = format!("the positions with the box, which {} centres on 0", self.format.name);
                notes.add(ChangeKind::Moved, [POSITION], detail);
                notes.add(ChangeKind::MetaDropped, [BOX], "the origin of the box");
            }
            if !cell.is_like(self.first_shift.get_or_init(|| shift), &shift, SimulationBox::ROUNDING) {
                let detail = "how the centre of the box moves, so a particle at rest seems to move the other way";
                notes.add(ChangeKind::MetaDropped, [BOX], detail);
            }
        }
        if shift == [0.0; 3] && (is_rewrite || !has_positions_inside) {
            return Ok(false);
        }
        let motion = Motion::new(&cell, shift, has_positions_inside);
        for table in &mut frame.tables {
            *table = self.moved(table, motion, notes)?;
        }
        Ok(true)
    }

    fn moved(&self, source: &StoredTable, mut motion: Motion, notes: &Notes) -> Result<StoredTable> {
        let finder = Finder::new(&source.info().columns);
        let Some(position) = finder.quantity(Quantity::Position)? else { return Ok(source.clone()) };
        let position = ColumnInfo::gathered(&source.info().columns, POSITION, &position);
        motion.dtype = real_type(position.dtype);

        let keeps_images = motion.wraps && self.format.quantities.get(Quantity::Image).is_some();
        let mut whole = vec![Quantity::Position.named(POSITION)];
        if keeps_images {
            whole.push(Quantity::Image.named(IMAGE));
        }
        let table = translate(source, &whole, &Quantities::NONE, notes)?;
        let notes = notes.for_table(table.name());
        let columns = &table.info().columns;
        let Some(place) = table.index_of(POSITION) else { return Ok(source.clone()) };
        let image = table.index_of(IMAGE).filter(|_| keeps_images);
        // A column of that name may be something else, and then there is no room for the images.
        motion.wraps &= image.is_none_or(|image| matches!(columns[image].width, 2 | 3));
        // The images are written only if they are needed, which takes a look at the positions.
        if motion.wraps && image.is_none() && !self.has_images.load(Ordering::Relaxed) {
            motion.wraps = motion.wraps_any(&table, place)?;
        }
        if motion.wraps && !keeps_images {
            notes.add(ChangeKind::Omitted, [POSITION], "how often each particle has crossed the box");
        }
        if !motion.wraps && motion.shift == [0.0; 3] {
            return Ok(table);
        }

        let mut bindings: Vec<Binding> = (0..columns.len()).map(|column| Binding::whole(columns, column)).collect();
        bindings[place] = motion.positions(place, keeps_images, notes.clone());
        if motion.wraps && keeps_images {
            self.has_images.store(self.format.has_many_frames, Ordering::Relaxed);
            let is_unwrapped = match image {
                Some(image) if !finder.is_declared(Quantity::Image) => {
                    motion.unwrapped_axes(&table, [place, image], &notes)?
                }
                _ => position.is_unwrapped,
            };
            let images = motion.images(place, image, is_unwrapped);
            match image {
                Some(image) => bindings[image] = images,
                None => bindings.push(images),
            }
        }
        derive(&table, 0..table.len(), bindings, Some(&notes))
    }
}

/// A shift, and then perhaps the way back into the box.
#[derive(Clone, Copy)]
struct Motion {
    shift: Vector,
    wraps: bool,
    origin: Vector,
    edges: [Vector; 3],
    /// For each edge, the normal of the face that the other two span.
    normals: [Vector; 3],
    periodic: [bool; 3],
    /// The type of the new positions.
    dtype: DType,
}

impl Motion {
    fn new(cell: &SimulationBox, shift: Vector, wraps: bool) -> Self {
        // The box of a flat run may lack an edge. Any direction will do for its faces.
        let unit = |axis: usize| [0, 1, 2].map(|index| f64::from(u8::from(index == axis)));
        let [a, b, c] = [0, 1, 2].map(|axis| if cell.edges[axis] == [0.0; 3] { unit(axis) } else { cell.edges[axis] });
        let normals = [cross(b, c), cross(c, a), cross(a, b)];
        Self {
            shift,
            wraps,
            origin: cell.origin,
            edges: cell.edges,
            normals,
            periodic: cell.periodic,
            dtype: DType::F64,
        }
    }

    fn shifted(&self, row: &[f64]) -> Vector {
        [0, 1, 2].map(|axis| row.get(axis).unwrap_or(&0.0) + self.shift[axis])
    }

    /// By how many of each edge a point is moved into the box.
    fn crossings(&self, point: Vector) -> Vector {
        let fractions = self.fractions(point);
        [0, 1, 2].map(|edge| {
            // A particle that lies against the upper wall belongs there, and not at the lower one.
            let is_at_wall = !self.periodic[edge] && (fractions[edge] - 1.0).abs() <= ON_FACE;
            if is_at_wall { 0.0 } else { (fractions[edge] + ON_FACE).floor() }
        })
    }

    fn is_inside(&self, point: Vector) -> bool {
        self.fractions(point).map(|fraction| (fraction + ON_FACE).floor()) == [0.0; 3]
    }

    /// The point in units of the edges. Where nothing is wrapped, every point counts as inside.
    fn fractions(&self, point: Vector) -> Vector {
        // One coordinate that is no number is not to spoil the others.
        let from_origin =
            [0, 1, 2].map(|axis| if point[axis].is_finite() { point[axis] - self.origin[axis] } else { 0.0 });
        [0, 1, 2].map(|edge| {
            let fraction = dot(from_origin, self.normals[edge]) / dot(self.edges[edge], self.normals[edge]);
            if self.wraps && fraction.is_finite() { fraction } else { 0.0 }
        })
    }

    fn wraps_any(&self, table: &StoredTable, position: usize) -> Result<bool> {
        let mut is_any_outside = false;
        table.visit_batches(0..table.len(), &[position], |_, batch| {
            let column = &batch.columns()[0];
            let is_outside = |row: &[f64]| !self.is_inside(self.shifted(row));
            is_any_outside = is_any_outside || reals(column)?.chunks_exact(column.width()).any(is_outside);
            Ok(())
        })?;
        Ok(is_any_outside)
    }

    /// The axes along which most particles that have an image lie in that image, for a file that does not say.
    fn unwrapped_axes(&self, table: &StoredTable, [position, image]: [usize; 2], notes: &Notes) -> Result<[bool; 3]> {
        let mut votes = [0_i64; 3];
        table.visit_batches(0..table.len(), &[position, image], |_, batch| {
            let (points, images) = (&batch.columns()[0], &batch.columns()[1]);
            for (point, image) in
                reals(points)?.chunks_exact(points.width()).zip(reals(images)?.chunks_exact(images.width()))
            {
                let crossings = self.crossings(self.shifted(point));
                for axis in (0..image.len()).filter(|&axis| image[axis] != 0.0) {
                    votes[axis] += if crossings[axis] == image[axis] { 1 } else { -1 };
                }
            }
            Ok(())
        })?;
        if votes.iter().any(|&vote| vote > 0) {
            notes.add(
                ChangeKind::Converted,
                [POSITION],
                "the positions as unwrapped ones, since they lie in their images",
            );
        }
        Ok(votes.map(|vote| vote > 0))
    }

    /// The nearest point of the new type that is inside the box. Rounding alone may put it on a face, or beyond.
    fn stored(&self, point: Vector) -> Vector {
        let is_single = self.dtype == DType::F32;
        let round = |number: f64| if is_single { f64::from(number as f32) } else { number };
        let rounded = point.map(round);
        if self.is_inside(rounded) {
            return rounded;
        }
        let margin = 4.0 * if is_single { f64::from(f32::EPSILON) } else { ON_FACE };
        [0, 1, 2].map(|axis| {
            let centre = self.origin[axis] + self.edges.iter().map(|edge| edge[axis]).sum::<f64>() / 2.0;
            round(point[axis] + margin * (centre - point[axis]))
        })
    }

    fn positions(self, position: usize, keeps_images: bool, notes: Notes) -> Binding {
        let formula = Formula::new(&[position], move |sources, _, _| {
            let mut points = Vec::with_capacity(sources[0].len());
            let (mut is_wrapped, mut is_rounded) = (false, false);
            for row in reals(sources[0])?.chunks_exact(sources[0].width()) {
                let mut point = self.shifted(row);
                for (count, edge) in self.crossings(point).into_iter().zip(self.edges) {
                    if count != 0.0 {
                        point = [0, 1, 2].map(|axis| point[axis] - count * edge[axis]);
                        is_wrapped = true;
                    }
                }
                let stored = self.stored(point);
                is_rounded |= (0..3).any(|axis| (stored[axis] - point[axis]).abs() > 0.0);
                points.push(stored);
            }
            if is_wrapped {
                let paths = if keeps_images { ", and counted their crossings in the images" } else { "" };
                notes.add(ChangeKind::Moved, [POSITION], format_args!("the positions into the box{paths}"));
            }
            if is_rounded && self.dtype == DType::F32 {
                notes.add(ChangeKind::Rounded, [POSITION], "the moved positions to f32");
            }
            Ok(Column::new(POSITION, points).cast(self.dtype)?.into_values())
        });
        formula.named(ColumnInfo::new(POSITION, self.dtype, 3))
    }

    /// The crossings, with those that `image` has counted already. An unwrapped coordinate includes these.
    fn images(self, position: usize, image: Option<usize>, is_unwrapped: [bool; 3]) -> Binding {
        let sources: Vec<usize> = [position].into_iter().chain(image).collect();
        let formula = Formula::new(&sources, move |sources, _, _| {
            let crossings = |row: &[f64]| self.crossings(self.shifted(row));
            let mut images: Vec<Vector> = reals(sources[0])?.chunks_exact(sources[0].width()).map(crossings).collect();
            if let Some(earlier) = sources.get(1) {
                for (image, row) in images.iter_mut().zip(reals(earlier)?.chunks_exact(earlier.width())) {
                    for axis in (0..row.len()).filter(|&axis| !is_unwrapped[axis]) {
                        image[axis] += row[axis];
                    }
                }
            }
            Ok(Column::new(IMAGE, images).cast(DType::I32)?.into_values())
        });
        formula.named(ColumnInfo::new(IMAGE, DType::I32, 3))
    }
}
