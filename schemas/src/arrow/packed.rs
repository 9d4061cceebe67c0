//! Writes a file in which every buffer is compressed, as pyarrow does.
//!
//! arrow-rs stores a buffer as it is where compression gains nothing, as with most lists of labels. The format allows
//! that, but older releases of Polars fail on it.

use std::io::{self, Write};

use arrow_array::RecordBatch;
use arrow_ipc::convert::IpcSchemaEncoder;
use arrow_ipc::writer::{
    DictionaryTracker, EncodedData, IpcDataGenerator, IpcWriteContext, IpcWriteOptions, write_message,
};
use arrow_ipc::{self as ipc, CompressionType, MessageHeader, MetadataVersion};
use arrow_schema::{ArrowError, Schema};
use flatbuffers::FlatBufferBuilder;
use rayon::prelude::*;

type Result<T> = std::result::Result<T, ArrowError>;

const MAGIC: &[u8; 6] = b"ARROW1";
const END_OF_STREAM: [u8; 8] = [0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0];
const ALIGNMENT: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Lz4,
    Zstd(i32),
}

pub(super) struct PackedWriter<'a, W> {
    sink: W,
    schema: &'a Schema,
    codec: Codec,
    tracker: DictionaryTracker,
    context: IpcWriteContext,
    position: usize,
    dictionaries: Vec<ipc::Block>,
    batches: Vec<ipc::Block>,
}

impl<'a, W: Write> PackedWriter<'a, W> {
    pub(super) fn new(mut sink: W, schema: &'a Schema, codec: Codec) -> Result<Self> {
        sink.write_all(MAGIC)?;
        sink.write_all(&[0; ALIGNMENT - MAGIC.len()])?;
        let mut tracker = DictionaryTracker::new(true);
        let options = IpcWriteOptions::default();
        let message =
            IpcDataGenerator::default().schema_to_bytes_with_dictionary_tracker(schema, &mut tracker, &options);
        let position = ALIGNMENT + write_message(&mut sink, message, &options)?.0;
        let context = IpcWriteContext::default();
        Ok(Self { sink, schema, codec, tracker, context, position, dictionaries: Vec::new(), batches: Vec::new() })
    }

    pub(super) fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        let options = IpcWriteOptions::default();
        let (dictionaries, rows) =
            IpcDataGenerator::default().encode(batch, &mut self.tracker, &options, &mut self.context)?;
        for dictionary in &dictionaries {
            let block = self.put(dictionary)?;
            self.dictionaries.push(block);
        }
        let block = self.put(&rows)?;
        self.batches.push(block);
        Ok(())
    }

    /// Writes a message with its buffers compressed, and says where it lies.
    fn put(&mut self, plain: &EncodedData) -> Result<ipc::Block> {
        let faulty = || ArrowError::IpcError("the encoder has made no record batch".into());
        let message = ipc::root_as_message(&plain.ipc_message).map_err(|_| faulty())?;
        let dictionary = message.header_as_dictionary_batch();
        let batch = message.header_as_record_batch().or_else(|| dictionary?.data()).ok_or_else(faulty)?;
        let bytes_of = |buffer: &ipc::Buffer| &plain.arrow_data[buffer.offset() as usize..][..buffer.length() as usize];
        let buffers: Vec<&[u8]> = batch.buffers().iter().flatten().map(bytes_of).collect();
        let codec = self.codec;
        let packed: Vec<Vec<u8>> =
            buffers.into_par_iter().map(|buffer| codec.pack(buffer)).collect::<io::Result<_>>()?;

        let mut places = Vec::new();
        let mut body_len = 0;
        for buffer in &packed {
            places.push(ipc::Buffer::new(body_len as i64, buffer.len() as i64));
            body_len += buffer.len().next_multiple_of(ALIGNMENT);
        }
        let ipc_message = self.header(batch, dictionary.map(|dictionary| dictionary.id()), &places, body_len);
        let header = EncodedData { ipc_message, arrow_data: Vec::new() };
        let (header_len, _) = write_message(&mut self.sink, header, &IpcWriteOptions::default())?;
        for buffer in &packed {
            self.sink.write_all(buffer)?;
            self.sink.write_all(&[0; ALIGNMENT][..buffer.len().next_multiple_of(ALIGNMENT) - buffer.len()])?;
        }
        let block = ipc::Block::new(self.position as i64, header_len as i32, body_len as i64);
        self.position += header_len + body_len;
        Ok(block)
    }

    /// That of `plain`, with the buffers in these places.
    fn header(&self, plain: ipc::RecordBatch, dictionary: Option<i64>, places: &[ipc::Buffer], len: usize) -> Vec<u8> {
        let builder = &mut FlatBufferBuilder::new();
        let nodes: Vec<ipc::FieldNode> = plain.nodes().iter().flatten().copied().collect();
        let compression = ipc::BodyCompressionArgs { codec: self.codec.code(), ..Default::default() };
        let batch = ipc::RecordBatchArgs {
            length: plain.length(),
            nodes: Some(builder.create_vector(&nodes)),
            buffers: Some(builder.create_vector(places)),
            compression: Some(ipc::BodyCompression::create(builder, &compression)),
            variadicBufferCounts: None,
        };
        let batch = ipc::RecordBatch::create(builder, &batch);
        let (header_type, header) = match dictionary {
            Some(id) => {
                let dictionary = ipc::DictionaryBatchArgs { id, data: Some(batch), isDelta: false };
                (MessageHeader::DictionaryBatch, ipc::DictionaryBatch::create(builder, &dictionary).as_union_value())
            }
            None => (MessageHeader::RecordBatch, batch.as_union_value()),
        };
        let message = ipc::MessageArgs {
            version: MetadataVersion::V5,
            header_type,
            header: Some(header),
            bodyLength: len as i64,
            custom_metadata: None,
        };
        let message = ipc::Message::create(builder, &message);
        builder.finish(message, None);
        builder.finished_data().to_vec()
    }

    pub(super) fn finish(mut self) -> Result<()> {
        let builder = &mut FlatBufferBuilder::new();
        // The schema has to number its dictionaries as it did at the start.
        self.tracker.clear();
        let mut encoder = IpcSchemaEncoder::new().with_dictionary_tracker(&mut self.tracker);
        let footer = ipc::FooterArgs {
            version: MetadataVersion::V5,
            schema: Some(encoder.schema_to_fb_offset(builder, self.schema)),
            dictionaries: Some(builder.create_vector(&self.dictionaries)),
            recordBatches: Some(builder.create_vector(&self.batches)),
            custom_metadata: None,
        };
        let footer = ipc::Footer::create(builder, &footer);
        builder.finish(footer, None);
        let footer = builder.finished_data();
        for bytes in [&END_OF_STREAM[..], footer, &(footer.len() as u32).to_le_bytes(), MAGIC] {
            self.sink.write_all(bytes)?;
        }
        Ok(self.sink.flush()?)
    }
}

impl Codec {
    fn code(self) -> CompressionType {
        match self {
            Self::Lz4 => CompressionType::LZ4_FRAME,
            Self::Zstd(_) => CompressionType::ZSTD,
        }
    }

    /// The buffer's length, and then its compressed bytes. An empty buffer stays empty.
    fn pack(self, buffer: &[u8]) -> io::Result<Vec<u8>> {
        if buffer.is_empty() {
            return Ok(Vec::new());
        }
        let mut packed = (buffer.len() as u64).to_le_bytes().to_vec();
        match self {
            Self::Lz4 => {
                let mut encoder = lz4_flex::frame::FrameEncoder::new(&mut packed);
                encoder.write_all(buffer)?;
                encoder.finish()?;
            }
            Self::Zstd(level) => packed.append(&mut super::common::zstd_compress(buffer, level)?),
        }
        Ok(packed)
    }
}
