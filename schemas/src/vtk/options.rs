//! What a writer can be told.

use codec_runtime::{choices, options};

options! {
    /// How to write `.vtp`, `.vtu`, and the frames of a `.pvd`.
    pub struct WriteOptions {
        /// How values are stored. The default is raw; ascii is what HOOPS Envision reads.
        encoding: Encoding = Encoding::Raw,
        /// For any encoding but ascii. The default is none.
        compression: Compression = Compression::None,
        /// The effort of zlib or lzma, from 1 to 9. The default is 2.
        level: u8 = 2,
        /// The type of the sizes that precede binary arrays. The default is uint64.
        header_type: HeaderType = HeaderType::UInt64,
        /// The default is little.
        byte_order: ByteOrder = ByteOrder::Little,
        /// The number of pieces that the points are divided into. The default is 1.
        pieces: u16 = 1,
        /// Whether each point gets a vertex cell, so that viewers draw it. The default is true, except in ascii.
        cells: Option<bool> = None,
        /// The column that viewers colour by. The default is that of a VTK source.
        scalars: Option<String> = None,
        /// Whether vectors become scalars, for readers that ignore vectors. The default is false.
        split_vectors: bool = false,
    }
}

choices! {
    /// How the values of an array are stored.
    pub enum Encoding {
        /// As bytes, appended to the XML.
        Raw = "raw",
        /// As base64, appended to the XML.
        Base64 = "base64",
        /// As base64, inside each array's element.
        Inline = "inline",
        /// As decimal text, inside each array's element.
        Ascii = "ascii",
    }
}

choices! {
    /// How the blocks of a binary array are compressed.
    pub enum Compression {
        /// Not at all.
        None = "none",
        /// As zlib streams.
        Zlib = "zlib",
        /// As LZ4 blocks.
        Lz4 = "lz4",
        /// As xz containers.
        Lzma = "lzma",
    }
}

choices! {
    /// The type of the sizes that precede a binary array.
    pub enum HeaderType {
        /// For VTK before 6.1. An uncompressed array has to stay under 4 GiB.
        UInt32 = "uint32",
        /// For arrays of any size.
        UInt64 = "uint64",
    }
}

choices! {
    /// The byte order of binary values and their sizes.
    pub enum ByteOrder {
        /// The least significant byte first.
        Little = "little",
        /// The most significant byte first.
        Big = "big",
    }
}
