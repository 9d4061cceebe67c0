//! One record batch or dictionary of an IPC file, of which single columns can be decoded.

use std::collections::HashMap;
use std::io::Cursor;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_buffer::Buffer;
use arrow_ipc::{
    Block, BodyCompression, BodyCompressionArgs, CompressionType, FieldNode, MetadataVersion, RecordBatchArgs,
};
use arrow_schema::{DataType, Field, Schema};
use codec_runtime::binrw::BinRead;
use codec_runtime::format::{Input, zeroed};
use codec_runtime::{Error, Result};
use flatbuffers::FlatBufferBuilder;

use super::common::{check_places, check_room, from_arrow, from_flatbuffer, size, verifier};
use super::footer::CONTINUATION;

/// Buffers at multiples of this are used in place.
const ALIGNMENT: usize = 16;

/// The decoded dictionaries, by id.
pub(super) type Dictionaries = HashMap<i64, ArrayRef>;

/// The header of a batch.
pub(super) struct Batch {
    pub offset: u64,
    /// The id, if this is a dictionary.
    pub dictionary: Option<i64>,
    /// Whether it adds to the dictionary of that id.
    pub is_delta: bool,
    pub variadic_counts: Vec<i64>,
    pub content: BatchPart,
}

/// Some arrays of a batch: their lengths, and where their buffers lie in the file.
#[derive(Clone)]
pub(super) struct BatchPart {
    pub rows: usize,
    pub nodes: Vec<FieldNode>,
    pub buffers: Vec<Range<u64>>,
    pub codec: Option<CompressionType>,
    pub version: MetadataVersion,
}

impl Batch {
    /// The block has to lie within the file.
    pub(super) fn read(block: &Block, input: &Input) -> Result<Self> {
        let offset = size(block.offset())?;
        let header_len = size(block.metaDataLength().into())?;
        let header = input.source()?.read_vec(offset, header_len)?;
        // Older files lack the mark. The length that comes next is known from the block.
        let after_mark = header.strip_prefix(CONTINUATION).unwrap_or(&header);
        let bytes = after_mark.get(size_of::<i32>()..).unwrap_or_default();
        let bounds = verifier(bytes, input.limits());
        let message = arrow_ipc::root_as_message_with_opts(&bounds, bytes).map_err(from_flatbuffer)?;
        let dictionary = message.header_as_dictionary_batch();
        let batch = match dictionary {
            Some(dictionary) => dictionary.data(),
            None => message.header_as_record_batch(),
        };
        let batch = batch.ok_or_else(|| Error::invalid("the message is no batch"))?;
        let body = offset + header_len;
        let body_len = size(block.bodyLength())?;
        let buffers = || batch.buffers().into_iter().flatten();
        check_places(buffers().map(|buffer| (buffer.offset(), buffer.length())), body_len)?;
        let place = |buffer: &arrow_ipc::Buffer| {
            let start = body + size(buffer.offset())?;
            Ok(start..start + size(buffer.length())?)
        };
        Ok(Self {
            offset,
            dictionary: dictionary.map(|dictionary| dictionary.id()),
            is_delta: dictionary.is_some_and(|dictionary| dictionary.isDelta()),
            variadic_counts: batch.variadicBufferCounts().into_iter().flatten().collect(),
            content: BatchPart {
                rows: size(batch.length())?.try_into()?,
                nodes: batch.nodes().into_iter().flatten().copied().collect(),
                buffers: buffers().map(place).collect::<Result<_>>()?,
                codec: batch.compression().map(|compression| compression.codec()),
                version: message.version(),
            },
        })
    }
}

impl BatchPart {
    pub(super) fn has_nulls(&self) -> bool {
        self.nodes.iter().any(|node| node.null_count() != 0)
    }

    /// The bytes of one row, if the rows are plain numbers that can be read from anywhere.
    pub(super) fn plain_row_bytes(&self, mut data_type: &DataType) -> Option<usize> {
        let mut numbers = 1_usize;
        for node in &self.nodes {
            if usize::try_from(node.length()).ok()? != self.rows.checked_mul(numbers)? {
                return None;
            }
            if let DataType::FixedSizeList(item, len) = data_type {
                numbers = numbers.checked_mul(usize::try_from(*len).ok()?)?;
                data_type = item.data_type();
            }
        }
        let row_bytes = numbers.checked_mul(data_type.primitive_width()?)?;
        let values = self.buffers.last()?;
        let is_complete = self.rows.checked_mul(row_bytes)? as u64 <= values.end - values.start;
        (self.codec.is_none() && !self.has_nulls() && is_complete).then_some(row_bytes)
    }

    /// These rows of a part that has [`plain_row_bytes`](Self::plain_row_bytes).
    pub(super) fn plain_rows(&self, rows: Range<usize>, row_bytes: usize) -> Self {
        let node = |node: &FieldNode| FieldNode::new(node.length() / self.rows as i64 * rows.len() as i64, 0);
        // All buffers but the last are bitmaps of nulls, which such a part does not need.
        let mut buffers = vec![0..0; self.buffers.len()];
        if let (Some(part), Some(whole)) = (buffers.last_mut(), self.buffers.last()) {
            let offset_of = |row: usize| whole.start + (row * row_bytes) as u64;
            *part = offset_of(rows.start)..offset_of(rows.end);
        }
        Self { rows: rows.len(), nodes: self.nodes.iter().map(node).collect(), buffers, ..*self }
    }

    /// Decodes the one column that this part is.
    pub(super) fn decode(&self, field: &Field, dictionaries: &Dictionaries, input: &Input) -> Result<ArrayRef> {
        // arrow-ipc wants the body of a whole batch, so it gets a batch that has only this column.
        let (body, buffers) = self.read_body(input)?;
        let mut builder = FlatBufferBuilder::new();
        let compression = |codec| BodyCompressionArgs { codec, ..BodyCompressionArgs::default() };
        // String views have a bitmap, the views, and any number of buffers of text.
        let text_buffers = i64::try_from(buffers.len())? - 2;
        let has_views = *field.data_type() == DataType::Utf8View;
        let arguments = RecordBatchArgs {
            length: self.rows.try_into()?,
            nodes: Some(builder.create_vector(&self.nodes)),
            buffers: Some(builder.create_vector(&buffers)),
            compression: self.codec.map(|codec| BodyCompression::create(&mut builder, &compression(codec))),
            variadicBufferCounts: has_views.then(|| builder.create_vector(&[text_buffers])),
        };
        let root = arrow_ipc::RecordBatch::create(&mut builder, &arguments);
        builder.finish_minimal(root);
        let header = flatbuffers::root::<arrow_ipc::RecordBatch>(builder.finished_data()).map_err(from_flatbuffer)?;
        let schema = Arc::new(Schema::new(vec![field.clone().with_nullable(true)]));
        let batch = arrow_ipc::reader::read_record_batch(&body, header, schema, dictionaries, None, &self.version);
        Ok(batch.map_err(from_arrow)?.column(0).clone())
    }

    fn read_body(&self, input: &Input) -> Result<(Buffer, Vec<arrow_ipc::Buffer>)> {
        let source = input.source()?;
        let len = |place: &Range<u64>| (place.end - place.start) as usize;
        let total: usize = self.buffers.iter().map(|place| len(place).next_multiple_of(ALIGNMENT)).sum();
        input.limits().check_frame_bytes(total as u64)?;
        let mut body = zeroed::<u8>(total)?;
        let mut buffers = Vec::new();
        let mut start = 0;
        let mut expanded = 0_u64;
        for place in &self.buffers {
            let bytes = &mut body[start..][..len(place)];
            source.read_at(place.start, bytes)?;
            if self.codec.is_some() {
                // A compressed buffer starts with its expanded length, or with -1 if it is stored as it is.
                let stated = i64::read_le(&mut Cursor::new(&*bytes)).unwrap_or(0);
                expanded = expanded.saturating_add(stated.try_into().unwrap_or(0));
            }
            buffers.push(arrow_ipc::Buffer::new(start.try_into()?, bytes.len().try_into()?));
            start += bytes.len().next_multiple_of(ALIGNMENT);
        }
        input.limits().check_frame_bytes(expanded)?;
        check_room(expanded)?;
        Ok((Buffer::from_vec(body), buffers))
    }
}
