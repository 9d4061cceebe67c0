//! Arrow's fixed-shape tensors, whose dimensions may be stored in another order than they are meant.

use arrow_schema::Field;
use serde::Deserialize;

use crate::model::{Lane, copy_lane};
use crate::{Buffers, Column, Error, Result};

const EXTENSION: &str = "arrow.fixed_shape_tensor";

/// The metadata of the extension type.
#[derive(Deserialize)]
struct Tensor {
    /// As it is stored.
    shape: Vec<usize>,
    /// The stored dimension for each one that is meant. Early versions of arrow-rs wrote the plural.
    #[serde(alias = "permutations")]
    permutation: Option<Vec<usize>>,
}

/// Puts the components of a column that came from this field in the order that the field means.
///
/// That changes only a fixed-shape tensor with a `permutation`, such as matrices that are stored by columns.
pub fn in_logical_order(field: &Field, column: Column) -> Result<Column> {
    let order = stored_places(field, column.width()).map_err(|error| error.in_field(field.name()))?;
    let Some(order) = order.filter(|order| !order.is_sorted()) else { return Ok(column) };
    let width = column.width();
    let mut values = Buffers::default().take(column.dtype(), column.values().len())?;
    for (index, &stored) in order.iter().enumerate() {
        copy_lane(column.values(), Lane { index: stored, width }, &mut values, Lane { index, width })
            .map_err(|(_, error)| error)?;
    }
    Column::from_values(column.name(), width, values)?.described_by(column.info(), 0)
}

/// Where each component is stored, if the field has a permutation.
fn stored_places(field: &Field, width: usize) -> Result<Option<Vec<usize>>> {
    if field.extension_type_name() != Some(EXTENSION) {
        return Ok(None);
    }
    let Some(metadata) = field.extension_type_metadata() else { return Ok(None) };
    let Tensor { shape, permutation } = serde_json::from_str(metadata)
        .map_err(|cause| Error::invalid(format_args!("the tensor's metadata is damaged: {cause}")))?;
    let Some(permutation) = permutation else { return Ok(None) };

    let mut dimensions = permutation.clone();
    dimensions.sort_unstable();
    let size = shape.iter().try_fold(1_usize, |size, &len| size.checked_mul(len));
    if size != Some(width) || !dimensions.into_iter().eq(0..shape.len()) {
        let message = format!("the shape {shape:?} and the permutation {permutation:?} do not fit {width} numbers");
        return Err(Error::invalid(message));
    }

    // The last stored dimension varies fastest, and so does the last one that is meant.
    let mut places = vec![0];
    for dimension in permutation.into_iter().filter(|&dimension| shape[dimension] > 1) {
        let len = shape[dimension];
        let stride: usize = shape[dimension + 1..].iter().product();
        places = places.into_iter().flat_map(|place| (0..len).map(move |index| place + index * stride)).collect();
    }
    Ok(Some(places))
}
