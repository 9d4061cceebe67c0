//! Quantities, and the columns that they become.

use codec_runtime::format::Slot;
use codec_runtime::prelude::*;
use codec_runtime::{ColumnInfo, DType, RowLayout, TableInfo};
use serde::{Deserialize, Serialize};

pub(super) const POSITION: i64 = 0;
/// OpenSPH shows this quantity, but computes with the fourth component of the position.
const SMOOTHING_LENGTH: i64 = 41;

/// 43, the material's index, is missing: it follows from the blocks, and is never stored.
#[rustfmt::skip]
const NAMES: [(i64, &str); 50] = [
    (0, "position"), (1, "mass"), (2, "pressure"), (3, "density"), (4, "energy"), (5, "sound_speed"),
    (6, "deviatoric_stress"), (7, "specific_entropy"), (8, "generalized_energy"), (9, "generalized_pressure"),
    (10, "damage"), (11, "eps_min"), (12, "m_zero"), (13, "explicit_growth"), (14, "n_flaws"), (16, "stress_reducing"),
    (17, "distention"), (19, "aggregate_id"), (20, "angular_frequency"), (21, "angular_momentum"), (22, "phase_angle"),
    (23, "moment_of_inertia"), (24, "local_frame"), (25, "displacement"), (26, "velocity_gradient"),
    (27, "velocity_divergence"), (28, "velocity_rotation"), (29, "strain_rate_correction_tensor"),
    (30, "energy_laplacian"), (31, "av_alpha"), (33, "av_balsara"), (34, "av_stress"),
    (35, "interparticle_spacing_kernel"), (36, "grad_h"), (37, "xsph_velocities"), (38, "neighbor_cnt"),
    (39, "surface_normal"), (40, "initial_position"), (41, "smoothing_length"), (42, "flag"), (44, "persistent_index"),
    (45, "deltasph_density_gradient"), (46, "temperature"), (47, "vibrational_velocity"), (48, "time_step"),
    (49, "time_step_criterion"), (100, "velocity_laplacian"), (101, "velocity_gradient_of_divergence"),
    (102, "friction"), (1000, "uvw"),
];

fn known_name(id: i64) -> Option<&'static str> {
    NAMES.iter().find(|(known, _)| *known == id).map(|(_, name)| *name)
}

/// The value types that OpenSPH expects of a quantity.
fn value_types(id: i64) -> &'static [ValueType] {
    match id {
        POSITION | 20..=22 | 25 | 28 | 37 | 39 | 40 | 45 | 100..=102 | 1000 => &[ValueType::Vector],
        6 => &[ValueType::TracelessTensor],
        // The moment of inertia is a tensor for rigid bodies, and otherwise a scalar.
        23 => &[ValueType::SymmetricTensor, ValueType::Scalar],
        24 => &[ValueType::Tensor],
        26 | 29 | 34 => &[ValueType::SymmetricTensor],
        14 | 19 | 38 | 42 | 44 | 49 => &[ValueType::Index],
        _ => &[ValueType::Scalar],
    }
}

/// What a state file says about one of its quantities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(little)]
pub struct Quantity {
    /// OpenSPH's `QuantityId`.
    pub id: i64,
    /// The derivatives that are stored.
    pub order: Order,
    /// What each particle has.
    pub value_type: ValueType,
}

/// The highest time derivative that is stored.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, BinRead, BinWrite, FixedLayout, Serialize, Deserialize,
)]
#[brw(repr = i64)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// Only the value.
    Zero,
    /// And its first derivative.
    First,
    /// And its second derivative.
    Second,
}

const ORDERS: [Order; 3] = [Order::Zero, Order::First, Order::Second];

/// What one particle has of a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw(repr = i64)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ValueType {
    /// One float.
    Scalar,
    /// x, y, z, h.
    Vector,
    /// Nine floats, by rows.
    Tensor,
    /// xx, yy, zz, xy, xz, yz.
    SymmetricTensor,
    /// xx, yy, xy, xz, yz.
    TracelessTensor,
    /// An integer of 64 bits, of which OpenSPH uses 32.
    Index,
}

impl ValueType {
    const ALL: [Self; 6] =
        [Self::Scalar, Self::Vector, Self::Tensor, Self::SymmetricTensor, Self::TracelessTensor, Self::Index];

    /// That of its column. A vector's fourth number has a column of its own.
    fn width(self) -> usize {
        match self {
            Self::Scalar | Self::Index => 1,
            Self::Vector => 3,
            Self::Tensor => 9,
            Self::SymmetricTensor => 6,
            Self::TracelessTensor => 5,
        }
    }

    /// Those of a tensor, by which it is reordered on its way to or from another format.
    fn component_names(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Tensor => Some(&["xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"]),
            Self::SymmetricTensor => Some(&["xx", "yy", "zz", "xy", "xz", "yz"]),
            Self::TracelessTensor => Some(&["xx", "yy", "xy", "xz", "yz"]),
            Self::Scalar | Self::Vector | Self::Index => None,
        }
    }
}

/// The name of a quantity's value or derivative, and that of a vector's fourth component.
fn column_names(id: i64, derivative: Order) -> (String, String) {
    let suffix = ["", "_dt", "_d2t"][derivative as usize];
    if id == POSITION {
        return (["position", "velocity", "acceleration"][derivative as usize].into(), format!("h{suffix}"));
    }
    let name = match known_name(id) {
        Some(name) => name.to_owned(),
        None => format!("quantity_{id}"),
    };
    (format!("{name}{suffix}"), format!("{name}{suffix}_h"))
}

impl Quantity {
    pub(super) const fn position(order: Order) -> Self {
        Self { id: POSITION, order, value_type: ValueType::Vector }
    }

    pub(super) const fn scalar(id: i64) -> Self {
        Self { id, order: Order::Zero, value_type: ValueType::Scalar }
    }

    /// One row of the array that holds this derivative, with floats of type `float`.
    pub(super) fn row(self, derivative: Order, float: DType) -> RowLayout {
        let (name, fourth) = column_names(self.id, derivative);
        let row = RowLayout::new();
        match self.value_type {
            ValueType::Vector => row.column(name, float, 3).column(fourth, float, 1),
            // The upper half of the 64 bits has to be zero.
            ValueType::Index => {
                row.column(&name, DType::U32, 1).constant(format!("{name}, which has to fit u32"), &[0; 4])
            }
            other => row.column(name, float, other.width()),
        }
    }

    /// The rows of its arrays: the value, then the derivatives.
    pub(super) fn rows(self, float: DType) -> impl Iterator<Item = RowLayout> {
        ORDERS
            .into_iter()
            .filter(move |derivative| *derivative <= self.order)
            .map(move |derivative| self.row(derivative, float))
    }

    /// The columns of a tensor and its derivatives, with the names of their components.
    pub(super) fn tensor_columns(self, float: DType) -> Vec<ColumnInfo> {
        let Some(names) = self.value_type.component_names() else { return Vec::new() };
        self.columns(float).map(|column| column.with_component_names(names.iter().copied())).collect()
    }

    fn columns(self, float: DType) -> impl Iterator<Item = ColumnInfo> {
        self.rows(float).flat_map(|row| row.columns().cloned().collect::<Vec<_>>())
    }

    /// Its columns. All but the value itself are filled in where a frame lacks them.
    pub(super) fn slots(self, float: DType) -> Vec<Slot> {
        let slot = |(index, column): (usize, ColumnInfo)| {
            let mut slot = Slot::new(&column.name, column.dtype, column.width);
            if let Some(names) = self.value_type.component_names() {
                slot = slot.component_names(names);
            }
            match (index, column.name.as_str()) {
                (0, _) => slot,
                // OpenSPH cannot work with a smoothing length of 0.
                (_, "h") => slot.or_named("smoothing_length").or_named("radius").or_named("r").or_filled(1_u8),
                _ => slot.or_filled(0_u8),
            }
        };
        self.columns(float).enumerate().map(slot).collect()
    }

    /// The quantity `id`, if `lookup` finds columns for it. `stored` is how their own file declared it.
    pub(super) fn find(lookup: &impl Fn(&str) -> Option<ColumnInfo>, id: i64, stored: Option<Self>) -> Option<Self> {
        if id == SMOOTHING_LENGTH && stored.is_none() && lookup("h").is_none() {
            // The column becomes `h`.
            return None;
        }
        let column = |derivative| lookup(&column_names(id, derivative).0);
        let value = column(Order::Zero)?;
        // The planner pads a vector in the plane to three components.
        let fits = |width: usize, value_type: ValueType| {
            width == value_type.width() || (width, value_type) == (2, ValueType::Vector)
        };
        let expected: &[ValueType] = if known_name(id).is_some() {
            value_types(id)
        } else if value.dtype == DType::U32 && value.width == 1 {
            &[ValueType::Index]
        } else {
            &ValueType::ALL
        };
        let mut candidates = stored.map(|stored| stored.value_type).into_iter().chain(expected.iter().copied());
        let value_type = candidates.find(|&value_type| fits(value.width, value_type))?;
        let has_column = |derivative: &Order| column(*derivative).is_some_and(|found| fits(found.width, value_type));
        let order = ORDERS.into_iter().rfind(has_column)?;
        Some(Self { id, order, value_type })
    }

    /// The ids that a table could have columns for, each once.
    pub(super) fn candidates(table: &TableInfo) -> impl Iterator<Item = i64> {
        let numbered = |name: &str| name.strip_prefix("quantity_")?.split('_').next()?.parse().ok();
        let mut unnamed: Vec<i64> = table.columns.iter().filter_map(|column| numbered(&column.name)).collect();
        unnamed.sort_unstable();
        unnamed.dedup();
        unnamed.retain(|&id| known_name(id).is_none());
        NAMES.iter().map(|(id, _)| *id).chain(unnamed)
    }
}
