//! Arrow record batches, the formats `parquet` and `arrow`, and conversion in shards.

mod damage;
mod foreign;
mod labels;
mod overstated;
mod record_batch;
mod round_trip;
mod selection;
mod series;
mod shards;
mod support;
mod tensors;
mod unusual;
