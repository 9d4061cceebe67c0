//! An open IPC file: which nodes and buffers of each batch belong to which column.

use std::ops::Range;
use std::sync::OnceLock;

use arrow_ipc::{Block, MetadataVersion};
use arrow_schema::{DataType, Field, Schema, UnionMode};
use arrow_select::concat::concat;
use codec_runtime::format::Input;
use codec_runtime::{Error, Result};

use super::batch::{Batch, BatchPart, Dictionaries};
use super::common::{ChunkedFile, Pieces, check_room, from_arrow, size};
use super::footer::Footer;

pub(super) struct IpcFile {
    input: Input,
    schema: Schema,
    /// Each with the place of every column.
    batches: Vec<(Batch, Vec<ColumnPlace>)>,
    dictionaries: Vec<Batch>,
    /// For each column, once it is read.
    decoded_dictionaries: Vec<OnceLock<Result<Dictionaries>>>,
}

/// The nodes and buffers of one column among those of its batch.
#[derive(Clone)]
struct ColumnPlace {
    nodes: Range<usize>,
    buffers: Range<usize>,
}

impl IpcFile {
    pub(super) fn open(input: &Input) -> Result<Self> {
        let Footer { schema, dictionaries, batches } = Footer::read(input)?;
        let header_bytes = dictionaries.iter().chain(&batches).map(|block| block.metaDataLength().unsigned_abs());
        input.limits().check_header_bytes(header_bytes.map(u64::from).sum())?;
        let locate = |error: Error, block: &Block| error.in_field("batch").at_offset(block.offset().unsigned_abs());
        let dictionary = |block| Batch::read(block, input).map_err(|error| locate(error, block));
        let batch = |block| {
            let batch = Batch::read(block, input).map_err(|error| locate(error, block))?;
            let places = places(&schema, &batch).map_err(|error| locate(error, block))?;
            Ok((batch, places))
        };
        Ok(Self {
            input: input.clone(),
            batches: batches.iter().map(batch).collect::<Result<_>>()?,
            dictionaries: dictionaries.iter().map(dictionary).collect::<Result<_>>()?,
            decoded_dictionaries: vec![OnceLock::new(); schema.fields().len()],
            schema,
        })
    }

    fn part(&self, chunk: usize, field: usize) -> BatchPart {
        let (Batch { content, .. }, places) = &self.batches[chunk];
        let ColumnPlace { nodes, buffers } = places[field].clone();
        BatchPart { nodes: content.nodes[nodes].to_vec(), buffers: content.buffers[buffers].to_vec(), ..*content }
    }

    /// The batches of a column's dictionary, with the type of their values.
    fn dictionary_of(&self, field: usize) -> impl Iterator<Item = (&Batch, &DataType)> {
        dictionary_in(self.schema.field(field)).into_iter().flat_map(|(id, values)| {
            let batches = self.dictionaries.iter();
            batches.filter(move |batch| batch.dictionary == Some(id)).map(move |batch| (batch, values))
        })
    }

    fn decode_dictionary(&self, field: usize) -> Result<Dictionaries> {
        let Some((id, _)) = dictionary_in(self.schema.field(field)) else { return Ok(Dictionaries::new()) };
        let mut parts = Vec::new();
        let mut bytes = 0;
        for (Batch { content, offset, is_delta, .. }, values) in self.dictionary_of(field) {
            if !is_delta && !parts.is_empty() {
                return Err(Error::invalid("a dictionary is replaced, which only a stream may do").at_offset(*offset));
            }
            let part = content.decode(&Field::new("", values.clone(), true), &Dictionaries::new(), &self.input);
            let part = part.map_err(|error| error.at_offset(*offset))?;
            bytes += part.to_data().get_slice_memory_size().map_err(from_arrow)? as u64;
            self.input.limits().check_frame_bytes(bytes)?;
            parts.push(part);
        }
        if parts.is_empty() {
            return Ok(Dictionaries::new());
        }
        check_room(bytes)?;
        let parts: Vec<_> = parts.iter().map(AsRef::as_ref).collect();
        Ok(Dictionaries::from([(id, concat(&parts).map_err(from_arrow)?)]))
    }
}

/// The id and the type of the dictionary in a column of numbers, text or lists.
fn dictionary_in(field: &Field) -> Option<(i64, &DataType)> {
    match field.data_type() {
        #[allow(deprecated, reason = "arrow-ipc still finds dictionaries by this id")]
        DataType::Dictionary(_, values) => Some((field.dict_id()?, values)),
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => dictionary_in(item),
        _ => None,
    }
}

fn places(schema: &Schema, batch: &Batch) -> Result<Vec<ColumnPlace>> {
    let BatchPart { rows, nodes, buffers, version, .. } = &batch.content;
    let mut variadic_counts = batch.variadic_counts.iter().copied();
    let mut places = Vec::new();
    let mut place = ColumnPlace { nodes: 0..0, buffers: 0..0 };
    for field in schema.fields() {
        // Each column starts where the one before ends.
        place.nodes.start = place.nodes.end;
        place.buffers.start = place.buffers.end;
        extend(&mut place, field.data_type(), *version, &mut variadic_counts)?;
        if let Some(node) = nodes.get(place.nodes.start)
            && node.length().try_into() != Ok(*rows)
        {
            let message = format!("{} rows, but the batch has {rows}", node.length());
            return Err(Error::invalid(message).in_field(field.name()));
        }
        places.push(place.clone());
    }
    let needed = (place.nodes.end, place.buffers.end);
    let found = (nodes.len(), buffers.len());
    if needed != found || batch.dictionary.is_some() {
        return Err(Error::invalid(format_args!("expected {needed:?} arrays and buffers of rows, found {found:?}")));
    }
    Ok(places)
}

/// Adds the nodes and buffers that the columnar format gives an array of this type.
fn extend(
    place: &mut ColumnPlace,
    data_type: &DataType,
    version: MetadataVersion,
    variadic_counts: &mut dyn Iterator<Item = i64>,
) -> Result<()> {
    use DataType::*;
    let (buffers, children) = match data_type {
        Null => (0, vec![]),
        Utf8 | LargeUtf8 | Binary | LargeBinary => (3, vec![]),
        Utf8View | BinaryView => (2 + size(variadic_counts.next().unwrap_or(0))?, vec![]),
        FixedSizeList(item, _) => (1, vec![item]),
        List(item) | LargeList(item) | Map(item, _) => (2, vec![item]),
        ListView(item) | LargeListView(item) => (3, vec![item]),
        Struct(fields) => (1, fields.iter().collect()),
        RunEndEncoded(ends, values) => (0, vec![ends, values]),
        Union(fields, mode) => {
            let type_ids = 1;
            let offsets = u64::from(*mode == UnionMode::Dense);
            let validity = u64::from(version < MetadataVersion::V5);
            (type_ids + offsets + validity, fields.iter().map(|(_, field)| field).collect())
        }
        _ => (2, vec![]),
    };
    place.nodes.end += 1;
    place.buffers.end = place.buffers.end.saturating_add(buffers.try_into()?);
    for child in children {
        extend(place, child.data_type(), version, variadic_counts)?;
    }
    Ok(())
}

impl ChunkedFile for IpcFile {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn chunk_rows(&self) -> Vec<usize> {
        self.batches.iter().map(|(batch, _)| batch.content.rows).collect()
    }

    fn offset(&self, chunk: usize, field: usize) -> u64 {
        self.part(chunk, field).buffers.first().map_or(self.batches[chunk].0.offset, |buffer| buffer.start)
    }

    fn numbers(&self, chunk: usize, field: usize) -> u64 {
        self.part(chunk, field).nodes.last().map_or(0, |node| node.length().unsigned_abs())
    }

    fn has_nulls(&self, field: usize) -> Option<bool> {
        let in_rows = (0..self.batches.len()).any(|chunk| self.part(chunk, field).has_nulls());
        Some(in_rows || self.dictionary_of(field).any(|(batch, _)| batch.content.has_nulls()))
    }

    fn read(&self, chunk: usize, field: usize, first_row: usize, piece_rows: usize) -> Result<Pieces> {
        let dictionaries = self.decoded_dictionaries[field].get_or_init(|| self.decode_dictionary(field)).clone()?;
        let part = self.part(chunk, field);
        let field = self.schema.field(field).clone();
        let input = self.input.clone();
        let Some(row_bytes) = part.plain_row_bytes(field.data_type()) else {
            // Such rows cannot be found without those before them, so the column is decoded whole.
            let array = part.decode(&field, &dictionaries, &input)?;
            let starts = (first_row..array.len()).step_by(piece_rows);
            let piece = move |start| Ok(array.slice(start, piece_rows.min(array.len() - start)));
            return Ok(Box::new(starts.map(piece)));
        };
        let starts = (first_row..part.rows).step_by(piece_rows);
        let piece = move |start: usize| {
            let rows = start..part.rows.min(start + piece_rows);
            part.plain_rows(rows, row_bytes).decode(&field, &dictionaries, &input)
        };
        Ok(Box::new(starts.map(piece)))
    }
}
