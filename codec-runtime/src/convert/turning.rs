//! Turns a box that lies askew, and the particles with it, for the formats that have only upright boxes.

use std::collections::BTreeSet;

use super::translation::{real_type, reals};
use crate::model::{BOX, Component, Finder, Quantity, ROTATION, cross, dot};
use crate::report::{ChangeKind, Notes};
use crate::table::{Binding, Formula, StoredFrame, StoredTable, derive};
use crate::{Column, ColumnInfo, Result, SimulationBox};

/// Its rows are the new x, y and z axes.
type Rotation = [[f64; 3]; 3];

const VECTORS: [Quantity; 5] = {
    use Quantity::*;
    [Position, Velocity, Force, AngularVelocity, Torque]
};

/// Makes the first edge lie along x, and the second in the xy plane.
pub(super) fn turn_upright(frame: &mut StoredFrame, format: &str, notes: &Notes) -> Result<()> {
    let Some(mut cell) = frame.meta.get::<SimulationBox>(BOX)? else { return Ok(()) };
    let Some(rotation) = rotation_of(&cell) else { return Ok(()) };
    let turned = |vector| rotation.map(|axis| dot(axis, vector));
    let [[ax, ..], [bx, by, _], c] = cell.edges.map(turned);
    cell.edges = [[ax, 0.0, 0.0], [bx, by, 0.0], c];
    cell.origin = turned(cell.origin);
    frame.meta.insert(BOX, &cell)?;
    for table in &mut frame.tables {
        *table = turned_table(table, rotation, notes)?;
    }
    let detail = format!("the positions and other known vectors with the box, whose first edge {format} has along x");
    notes.add(ChangeKind::Moved, [Quantity::Position.name()], detail);
    notes.add(ChangeKind::MetaDropped, [BOX], "the directions of the box's edges");
    Ok(())
}

/// `None` if the box is upright already, or if no turn can make it so.
fn rotation_of(cell: &SimulationBox) -> Option<Rotation> {
    let [a, b, c] = cell.edges;
    if [a[1], a[2], b[2]] == [0.0; 3] && a[0] >= 0.0 && b[1] >= 0.0 {
        return None;
    }
    let unit = |vector: [f64; 3]| vector.map(|part| part / dot(vector, vector).sqrt());
    let (x, z) = (unit(a), unit(cross(a, b)));
    // The edges of a left-handed box would have to be mirrored. A box without an area has a `z` that is no number.
    (dot(z, c) >= 0.0).then(|| [x, cross(z, x), z])
}

fn turned_table(table: &StoredTable, rotation: Rotation, notes: &Notes) -> Result<StoredTable> {
    let columns = &table.info().columns;
    let finder = Finder::new(columns);
    let mut bindings: Vec<Binding> = (0..columns.len()).map(|column| Binding::whole(columns, column)).collect();
    for quantity in VECTORS {
        if let Some(components) = finder.quantity(quantity)? {
            multiply(&mut bindings, columns, &components, rotation.map(Vec::from).into());
        }
    }
    if let Some(found) = finder.quantity(Quantity::Orientation)?
        && let Some(axes) = ColumnInfo::gathered(columns, "", &found).rotation_axes()
    {
        let place = |axis: &&str| axes.iter().position(|own| own == axis);
        let components: Vec<Component> = ROTATION.iter().filter_map(place).map(|place| found[place]).collect();
        let [w, x, y, z] = quaternion_of(rotation);
        let product = [[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]];
        multiply(&mut bindings, columns, &components, product.map(Vec::from).into());
    }
    derive(table, 0..table.len(), bindings, Some(&notes.for_table(table.name())))
}

/// Has these components multiplied by a matrix, in whichever columns they lie.
fn multiply(bindings: &mut [Binding], columns: &[ColumnInfo], components: &[Component], matrix: Vec<Vec<f64>>) {
    let sources: Vec<usize> = components.iter().map(|component| component.column).collect();
    for &column in BTreeSet::from_iter(&sources) {
        let mut info = columns[column].clone();
        info.dtype = real_type(info.dtype);
        let (components, matrix, ColumnInfo { dtype, width, .. }) = (components.to_vec(), matrix.clone(), info.clone());
        let formula = Formula::new(&sources, move |old, _, _| {
            let mut new = vec![0.0; old[0].len() * width];
            for (term, (old, from)) in old.iter().zip(&components).enumerate() {
                let numbers = reals(old)?;
                for (to, factors) in components.iter().zip(&matrix).filter(|(to, _)| to.column == column) {
                    for (sum, row) in new.chunks_exact_mut(width).zip(numbers.chunks_exact(old.width())) {
                        sum[to.index] += factors[term] * row[from.index];
                    }
                }
            }
            Ok(Column::new(old[0].name(), new).cast(dtype)?.into_values())
        });
        bindings[column] = formula.named(info);
    }
}

/// With w first.
fn quaternion_of([[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]]: Rotation) -> [f64; 4] {
    // Each row is the quaternion times one of its own components. That of the greatest is the most precise.
    let rows = [
        [1.0 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
        [zy - yz, 1.0 + xx - yy - zz, xy + yx, xz + zx],
        [xz - zx, xy + yx, 1.0 - xx + yy - zz, yz + zy],
        [yx - xy, xz + zx, yz + zy, 1.0 - xx - yy + zz],
    ];
    let best = (0..4).max_by(|&a, &b| rows[a][a].total_cmp(&rows[b][b])).unwrap_or(0);
    // A quaternion and its negative are the same turn.
    let length = (2.0 * rows[best][best].sqrt()).copysign(rows[best][0]);
    rows[best].map(|part| part / length)
}
