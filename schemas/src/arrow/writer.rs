//! Writes a record batch for each few megabytes of rows.

use arrow_ipc::CompressionType;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions};
use codec_runtime::Result;
use codec_runtime::format::{FormatWriter, Output, StoredFrame};

use super::common::{Outgoing, from_arrow, zstd_level};
use super::dictionaries::FileDictionaries;
use super::{Compression, WriteOptions};

pub(super) struct IpcWriter {
    output: Output,
    options: IpcWriteOptions,
}

impl IpcWriter {
    pub(super) fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let level = zstd_level(options.level, options.compression == Compression::Zstd)?;
        let codec = match options.compression {
            Compression::None => None,
            Compression::Lz4 => Some(CompressionType::LZ4_FRAME),
            Compression::Zstd => Some(CompressionType::ZSTD),
        };
        let options = IpcWriteOptions::default().try_with_compression(codec);
        let options = options.and_then(|options| options.try_with_compression_level(level)).map_err(from_arrow)?;
        Ok(Self { output, options })
    }
}

impl FormatWriter for IpcWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let outgoing = Outgoing::new(frame, &self.output)?;
        let sink = self.output.create()?;
        let mut file =
            FileWriter::try_new_with_options(sink, &outgoing.schema, self.options.clone()).map_err(from_arrow)?;
        let mut dictionaries = FileDictionaries::gather(&outgoing.table)?;
        let to_array = |column| dictionaries.array_of(column);
        outgoing.for_each_batch(to_array, |batch| file.write(&batch).map_err(from_arrow))?;
        file.finish().map_err(from_arrow)
    }
}
