//! What Arrow IPC and Parquet share: both hold one table in chunks of rows, with text metadata in a footer.

mod envelope;
mod guard;
mod incoming;
mod outgoing;
mod source;
mod survey;
mod trailer;

use arrow_array::ArrayRef;
use arrow_schema::Schema;
use codec_runtime::Result;
#[cfg(feature = "parquet")]
pub(crate) use envelope::KEY;
#[cfg(feature = "parquet")]
pub(crate) use guard::from_cause;
pub(crate) use guard::{check_places, check_room, contain, from_arrow, from_flatbuffer, size, verifier};
#[cfg(feature = "parquet")]
pub(crate) use incoming::PANDAS_KEY;
pub(crate) use incoming::read_frame;
pub(crate) use outgoing::{Outgoing, capabilities, zstd_compress, zstd_level};
pub(crate) use trailer::read_footer;

/// The rows of one column in one chunk, in order.
pub(crate) type Pieces = Box<dyn Iterator<Item = Result<ArrayRef>> + Send>;

/// The numbers of one column in one chunk, in order, where the file stores them as a column does.
pub(crate) trait PlainNumbers: Send {
    /// Fills `target` with the next numbers. After `false`, they have to be decoded instead.
    fn fill(&mut self, target: &mut [u8]) -> Result<bool>;
}

/// An open file whose rows lie in chunks (row groups, record batches), where each column can be read alone.
///
/// Only fields whose type a column can hold are asked about.
pub(crate) trait ChunkedFile: Send + Sync + 'static {
    /// The columns whose [`Pieces`] or [`PlainNumbers`] may be kept from one load to the next.
    fn most_open_columns(&self) -> usize {
        usize::MAX
    }

    /// The fields, and the metadata of the file.
    fn schema(&self) -> &Schema;

    /// The rows of each chunk.
    fn chunk_rows(&self) -> Vec<usize>;

    /// Where a field starts in a chunk, for errors.
    fn offset(&self, chunk: usize, field: usize) -> u64;

    /// How many numbers a field has in a chunk, by the headers.
    fn numbers(&self, chunk: usize, field: usize) -> u64;

    /// Whether a field has nulls, if the headers tell.
    fn has_nulls(&self, field: usize) -> Option<bool>;

    /// Why a field of text cannot be read, if the headers show that.
    fn unreadable_text(&self, field: usize) -> Option<&'static str> {
        let _ = field;
        None
    }

    /// The numbers of a field from a row of a chunk on, if they may need no decoding. Each row is to have `width`.
    fn plain(
        &self,
        chunk: usize,
        field: usize,
        first_row: usize,
        width: usize,
    ) -> Result<Option<Box<dyn PlainNumbers>>> {
        let _ = (chunk, field, first_row, width);
        Ok(None)
    }

    /// Reads a field from a row of a chunk to the chunk's end, at most `piece_rows` at a time.
    fn read(&self, chunk: usize, field: usize, first_row: usize, piece_rows: usize) -> Result<Pieces>;
}
