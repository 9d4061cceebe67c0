//! Gives floats the column order `TYPE_ORDER`.
//!
//! The parquet crate always states `IEEE_754_TOTAL_ORDER`. Polars up to 1.41 refuses such a file, and other readers of
//! that age pass over its statistics.

use std::io::{self, Write};

use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::{AsBytes, FixedLenByteArray};
use parquet::errors::{ParquetError, Result};
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::file::writer::SerializedFileWriter;

/// The two cases of the union `ColumnOrder`, in Thrift's compact protocol.
const TYPE_ORDER: [u8; 3] = [0x1c, 0, 0];
const TOTAL_ORDER: [u8; 3] = [0x2c, 0, 0];
/// The list of orders is the footer's last field. The end of its struct, its length and the magic number follow.
const BYTES_AFTER_ORDERS: usize = 1 + 4 + 4;

/// Passes the row groups on, and keeps the footer back.
pub(super) struct FooterCatcher<W> {
    inner: W,
    footer: Option<Vec<u8>>,
}

impl<W> FooterCatcher<W> {
    pub(super) fn new(inner: W) -> Self {
        Self { inner, footer: None }
    }
}

impl<W: Write> Write for FooterCatcher<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.footer {
            Some(footer) => footer.write(bytes),
            None => self.inner.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Ends the file with a footer in which every column has `TYPE_ORDER`.
pub(super) fn finish(mut file: SerializedFileWriter<FooterCatcher<impl Write + Send>>) -> Result<()> {
    let orders_len = file.schema_descr().num_columns() * TYPE_ORDER.len();
    file.inner_mut().footer = Some(Vec::new());
    let FooterCatcher { mut inner, footer } = file.into_inner()?;
    let mut footer = footer.unwrap_or_default();
    let end = footer.len() - BYTES_AFTER_ORDERS;
    for order in footer[end - orders_len..end].as_chunks_mut().0 {
        if ![TYPE_ORDER, TOTAL_ORDER].contains(order) {
            return Err(ParquetError::General("the footer does not end with the orders of the columns".into()));
        }
        *order = TYPE_ORDER;
    }
    inner.write_all(&footer)?;
    Ok(inner.flush()?)
}

/// In that order, a range that ends at one zero has to include the other, and NaN is in no range.
///
/// A chunk with NaN gets none at all, since older releases of Polars would skip it in a search for NaN.
pub(super) fn adapt_statistics(chunk: &mut ColumnCloseResult) -> Result<()> {
    let adapted: Statistics = match chunk.metadata.statistics() {
        Some(Statistics::Float(total)) => adapted(total, [-0.0, 0.0]).into(),
        Some(Statistics::Double(total)) => adapted(total, [-0.0, 0.0]).into(),
        // Only halves are stored in this type.
        Some(Statistics::FixedLenByteArray(total)) => {
            adapted(total, [vec![0, 0x80], vec![0, 0]].map(FixedLenByteArray::from)).into()
        }
        _ => return Ok(()),
    };
    chunk.metadata = chunk.metadata.clone().into_builder().set_statistics(adapted).build()?;
    Ok(())
}

fn adapted<T: AsBytes + Clone>(total: &ValueStatistics<T>, zeros: [T; 2]) -> ValueStatistics<T> {
    let is_zero = |end: &T| zeros.iter().any(|zero| zero.as_bytes() == end.as_bytes());
    let is_ordered = total.nan_count_opt() == Some(0);
    let least = total.min_opt().filter(|_| is_ordered).map(|end| if is_zero(end) { &zeros[0] } else { end });
    let greatest = total.max_opt().filter(|_| is_ordered).map(|end| if is_zero(end) { &zeros[1] } else { end });
    ValueStatistics::new(least.cloned(), greatest.cloned(), None, total.null_count_opt(), false)
        .with_nan_count(total.nan_count_opt())
}
