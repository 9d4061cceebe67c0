//! Writes a record batch for each few megabytes of rows.

use arrow_ipc::writer::FileWriter;
use codec_runtime::Result;
use codec_runtime::format::{FormatWriter, Output, StoredFrame};

use super::common::{Outgoing, from_arrow, zstd_level};
use super::dictionaries::FileDictionaries;
use super::packed::{Codec, PackedWriter};
use super::{Compression, WriteOptions};

pub(super) struct IpcWriter {
    output: Output,
    codec: Option<Codec>,
}

impl IpcWriter {
    pub(super) fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let codec = match zstd_level(options.level, options.compression == Compression::Zstd)? {
            Some(level) => Some(Codec::Zstd(level)),
            None if options.compression == Compression::Lz4 => Some(Codec::Lz4),
            None => None,
        };
        Ok(Self { output, codec })
    }
}

impl FormatWriter for IpcWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let outgoing = Outgoing::new(frame, &self.output)?;
        let sink = self.output.create()?;
        let mut dictionaries = FileDictionaries::gather(&outgoing.table)?;
        let to_array = |column| dictionaries.array_of(column);
        if let Some(codec) = self.codec {
            let mut file = PackedWriter::new(sink, &outgoing.schema, codec).map_err(from_arrow)?;
            outgoing.for_each_batch(to_array, |batch| file.write(&batch).map_err(from_arrow))?;
            return file.finish().map_err(from_arrow);
        }
        let mut file = FileWriter::try_new(sink, &outgoing.schema).map_err(from_arrow)?;
        outgoing.for_each_batch(to_array, |batch| file.write(&batch).map_err(from_arrow))?;
        file.finish().map_err(from_arrow)
    }
}
