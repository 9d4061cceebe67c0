//! The footer of a Parquet file, checked before and after the parquet crate decodes it.

use codec_runtime::format::Input;
use codec_runtime::{Error, Limits, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};

use super::from_parquet;
use super::thrift::{Thrift, ThriftType};
use crate::arrow::common::{check_places, check_room, contain, read_footer, size};

pub(super) const MAGIC: &[u8; 4] = b"PAR1";
const ENCRYPTED_MAGIC: &[u8; 4] = b"PARE";

/// The crate recurses over the schema, so no limit may allow more levels than the stack does.
const MOST_LEVELS: usize = 256;
/// What the crate allocates, on average, for an item of a list.
const BYTES_PER_ITEM: u64 = 160;

/// The metadata, and the offset of the footer.
pub(super) fn read(input: &Input) -> Result<(ParquetMetaData, u64)> {
    if input.source()?.read_vec(0, 4).is_ok_and(|head| head == ENCRYPTED_MAGIC) {
        return Err(Error::unsupported("the file is encrypted").at_offset(0));
    }
    let (offset, bytes) = read_footer(input, MAGIC)?;
    let mut thrift = Thrift::new(&bytes[..]);
    let decode = || {
        skim(&mut thrift, input.limits()).map_err(|error| error.at_offset(offset + thrift.position))?;
        check_room(thrift.items * BYTES_PER_ITEM + bytes.len() as u64)?;
        let metadata = ParquetMetaDataReader::decode_metadata(&bytes).map_err(from_parquet)?;
        let metadata = without_absent_dictionaries(metadata)?;
        check_row_groups(&metadata, offset)?;
        Ok((metadata, offset))
    };
    contain(decode).map_err(|error| error.in_field("footer").at_offset(offset))
}

/// Passes over `FileMetaData`, which shows that its lists have the items that they state.
fn skim(thrift: &mut Thrift<&[u8]>, limits: &Limits) -> Result<()> {
    thrift.fields(ThriftType::Struct, &mut |thrift, id, kind| match id {
        // `version` and `num_rows`
        1 | 3 => thrift.integer(kind).map(drop),
        2 => skim_schema(thrift, kind, limits).map_err(|error| error.in_field("schema")),
        // `row_groups`, `key_value_metadata` and `column_orders`
        4 | 5 | 7 => thrift.list(kind, &mut Thrift::skip),
        // `created_by`
        6 => thrift.binary(kind).map(drop),
        _ => thrift.skip(kind),
    })
}

/// Bounds the tree that a list of `SchemaElement`s describes, depth first.
fn skim_schema(thrift: &mut Thrift<&[u8]>, kind: ThriftType, limits: &Limits) -> Result<()> {
    // For each open group, its children to come and the length of its path. Each column gets a copy of its path.
    let mut groups: Vec<(u64, u64)> = Vec::new();
    let mut columns = 0;
    let mut path_bytes = 0;
    thrift.list(kind, &mut |thrift, kind| {
        let mut path_len = groups.last().map_or(0, |&(_, path_len)| path_len);
        let mut children = 0;
        thrift.fields(kind, &mut |thrift, id, kind| {
            match id {
                // `name`
                4 => path_len += thrift.binary(kind)? + size_of::<String>() as u64,
                // `num_children`
                5 => children = thrift.count(kind)?,
                // The others up to `field_id` are numbers.
                1..=9 => _ = thrift.integer(kind)?,
                _ => thrift.skip(kind)?,
            }
            Ok(())
        })?;
        if let Some((to_come, _)) = groups.last_mut() {
            *to_come -= 1;
        }
        if children > 0 {
            limits.check_columns(children)?;
            groups.push((children, path_len));
        } else {
            columns += 1;
            path_bytes += path_len;
        }
        limits.check_nesting(groups.len() as u64)?;
        if groups.len() > MOST_LEVELS {
            return Err(Error::unsupported(format_args!("there are more than {MOST_LEVELS} levels")));
        }
        while groups.pop_if(|(to_come, _)| *to_come == 0).is_some() {}
        limits.check_columns(columns)?;
        limits.check_header_bytes(path_bytes)
    })
}

/// Some writers give a chunk without a dictionary the dictionary offset 0, where the file's magic number is.
fn without_absent_dictionaries(metadata: ParquetMetaData) -> Result<ParquetMetaData> {
    let mut builder = metadata.into_builder();
    let mut groups = builder.take_row_groups();
    for chunk in groups.iter_mut().flat_map(|group| group.columns_mut()) {
        if chunk.dictionary_page_offset() == Some(0) {
            *chunk = chunk.clone().into_builder().set_dictionary_page_offset(None).build().map_err(from_parquet)?;
        }
    }
    Ok(builder.set_row_groups(groups).build())
}

/// The offset and the length of a column chunk.
pub(super) fn place(chunk: &ColumnChunkMetaData) -> (i64, i64) {
    (chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()), chunk.compressed_size())
}

fn check_chunk(chunk: &ColumnChunkMetaData, rows: i64) -> Result<()> {
    if chunk.file_path().is_some_and(|path| !path.is_empty()) {
        return Err(Error::unsupported("the values lie in another file"));
    }
    let values = chunk.num_values();
    let is_list = chunk.column_descr().max_rep_level() > 0;
    if values < rows || (values > rows && !is_list) {
        return Err(Error::invalid(format_args!("{values} values, but the row group has {rows} rows")));
    }
    Ok(())
}

fn check_row_groups(metadata: &ParquetMetaData, data_end: u64) -> Result<()> {
    let mut rows = 0_u64;
    for group in metadata.row_groups() {
        rows = rows.saturating_add(size(group.num_rows())?);
        for chunk in group.columns() {
            check_chunk(chunk, group.num_rows()).map_err(|error| error.in_field(chunk.column_path().string()))?;
        }
    }
    let stated = size(metadata.file_metadata().num_rows())?;
    // Early versions of parquet-rs left the total at 0. Other readers go by the row groups too.
    if rows != stated && stated != 0 {
        return Err(Error::invalid(format_args!("the file states {stated} rows, and its row groups have {rows}")));
    }
    check_places(metadata.row_groups().iter().flat_map(|group| group.columns()).map(place), data_end)
}
