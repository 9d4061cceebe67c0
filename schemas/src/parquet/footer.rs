//! The footer of a Parquet file, checked before and after the parquet crate decodes it.

use codec_runtime::format::Input;
use codec_runtime::{Error, Limits, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};

use super::from_parquet;
use super::thrift::{Kind, Thrift};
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
        check_row_groups(&metadata, offset).map(|()| (metadata, offset))
    };
    contain(decode).map_err(|error| error.in_field("footer").at_offset(offset))
}

/// Passes over `FileMetaData`, which shows that its lists have the items that they state.
fn skim(thrift: &mut Thrift<&[u8]>, limits: &Limits) -> Result<()> {
    thrift.fields(Kind::Struct, &mut |thrift, id, kind| match id {
        1 | 3 => thrift.integer(kind).map(drop),
        2 => skim_schema(thrift, kind, limits).map_err(|error| error.in_field("schema")),
        4 | 5 | 7 => thrift.list(kind, &mut Thrift::skip),
        6 => thrift.binary(kind).map(drop),
        _ => thrift.skip(kind),
    })
}

/// Bounds the tree that a list of `SchemaElement`s describes, depth first.
fn skim_schema(thrift: &mut Thrift<&[u8]>, kind: Kind, limits: &Limits) -> Result<()> {
    // For each open group, its children to come and the length of its path. Each column gets a copy of its path.
    let mut groups: Vec<(u64, u64)> = Vec::new();
    let (mut columns, mut path_bytes) = (0, 0);
    thrift.list(kind, &mut |thrift, kind| {
        let (mut path_len, mut children) = (groups.last().map_or(0, |group| group.1), 0);
        thrift.fields(kind, &mut |thrift, id, kind| match id {
            4 => thrift.binary(kind).map(|name_len| path_len += name_len + size_of::<String>() as u64),
            5 => thrift.count(kind).map(|count| children = count),
            1..=9 => thrift.integer(kind).map(drop),
            _ => thrift.skip(kind),
        })?;
        if let Some((to_come, _)) = groups.last_mut() {
            *to_come -= 1;
        }
        if children > 0 {
            limits.check_columns(children)?;
            groups.push((children, path_len));
        } else {
            (columns, path_bytes) = (columns + 1, path_bytes + path_len);
        }
        limits.check_nesting(groups.len() as u64)?;
        if groups.len() > MOST_LEVELS {
            return Err(Error::unsupported(format_args!("there are more than {MOST_LEVELS} levels")));
        }
        while groups.pop_if(|(to_come, _)| *to_come == 0).is_some() {}
        limits.check_columns(columns).and_then(|()| limits.check_header_bytes(path_bytes))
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

fn check_row_groups(metadata: &ParquetMetaData, data_end: u64) -> Result<()> {
    let mut rows = 0_u64;
    for group in metadata.row_groups() {
        rows = rows.saturating_add(size(group.num_rows())?);
        for chunk in group.columns() {
            let (values, is_list) = (chunk.num_values(), chunk.column_descr().max_rep_level() > 0);
            let error = if chunk.file_path().is_some_and(|path| !path.is_empty()) {
                Error::unsupported("the values lie in another file")
            } else if values < group.num_rows() || (values > group.num_rows() && !is_list) {
                Error::invalid(format_args!("{values} values, but the row group has {} rows", group.num_rows()))
            } else {
                continue;
            };
            return Err(error.in_field(chunk.column_path().string()));
        }
    }
    let stated = size(metadata.file_metadata().num_rows())?;
    // Early versions of parquet-rs left the total at 0. Other readers go by the row groups too.
    if rows != stated && stated != 0 {
        return Err(Error::invalid(format_args!("the file states {stated} rows, and its row groups have {rows}")));
    }
    check_places(metadata.row_groups().iter().flat_map(|group| group.columns()).map(place), data_end)
}
