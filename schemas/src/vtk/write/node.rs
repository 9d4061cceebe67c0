//! Elements and arrays as a file, in any encoding.

use std::io::Write;

use codec_runtime::format::{Output, Sink};
use codec_runtime::{ChangeKind, Column, Result};

use super::array::OutgoingArray;
use super::ascii;
use super::binary::{EncodedArray, endian_of};
use crate::vtk::vocabulary::{BYTE_ORDERS, COMPRESSORS, FILE_TYPES, FileType, HEADER_TYPES, NUMBER_TYPES, word_for};
use crate::vtk::xml::quoted;
use crate::vtk::{Compression, Encoding, HeaderType, WriteOptions};

pub enum Node {
    /// Each attribute follows a blank.
    Element {
        name: &'static str,
        attributes: String,
        children: Vec<Node>,
    },
    Array(OutgoingArray),
    /// A few values, which are text in any encoding.
    Field {
        name: &'static str,
        attributes: String,
        values: Column,
    },
}

impl Node {
    pub fn section(name: &'static str, attributes: &str, arrays: Vec<OutgoingArray>) -> Self {
        Self::Element { name, attributes: attributes.into(), children: arrays.into_iter().map(Self::Array).collect() }
    }

    /// An array of `FieldData`. The texts of a column of labels become strings.
    pub fn field(array: Column, output: &Output) -> Result<Self> {
        let shape = format!("NumberOfComponents=\"{}\" NumberOfTuples=\"{}\"", array.width(), array.len());
        let name = quoted(array.name())?;
        let Some(texts) = array.labels() else {
            let attributes = format!("type=\"{}\" Name={name} {shape}", word_for(NUMBER_TYPES, array.dtype()));
            return Ok(Self::Field { name: "DataArray", attributes, values: array });
        };
        // A string is its signed bytes, and ends at the first 0.
        let mut bytes = Vec::new();
        for text in texts {
            if text.contains('\0') {
                output.report(ChangeKind::Omitted, array.name(), format_args!("the NULs in `{}`", array.name()))?;
            }
            bytes.extend(text.bytes().filter(|&byte| byte != 0).chain([0]).map(u8::cast_signed));
        }
        let attributes = format!("type=\"String\" Name={name} {shape}");
        Ok(Self::Field { name: "Array", attributes, values: Column::new(array.name(), bytes) })
    }
}

pub fn write_file(body: &Node, file_type: FileType, options: &WriteOptions, sink: &mut Sink) -> Result<()> {
    writeln!(sink, "<?xml version=\"1.0\"?>\n<VTKFile {}>", root_attributes(file_type, options))?;
    let mut writer = NodeWriter { sink, options, appended: Vec::new(), offset: 0 };
    writer.write(body, 1)?;
    let appended = writer.appended;
    if !appended.is_empty() {
        let encoding = if options.encoding == Encoding::Raw { "raw" } else { "base64" };
        write!(sink, "  <AppendedData encoding=\"{encoding}\">\n   _")?;
        super::appended::write(&appended, options, sink)?;
        writeln!(sink, "\n  </AppendedData>")?;
    }
    Ok(writeln!(sink, "</VTKFile>")?)
}

fn root_attributes(file_type: FileType, options: &WriteOptions) -> String {
    let is_binary = options.encoding != Encoding::Ascii;
    let version = if is_binary && options.header_type == HeaderType::UInt64 { "1.0" } else { "0.1" };
    let name = word_for(FILE_TYPES, file_type);
    let order = word_for(BYTE_ORDERS, endian_of(options));
    let mut attributes = format!("type=\"{name}\" version=\"{version}\" byte_order=\"{order}\"");
    if is_binary {
        attributes += &format!(" header_type=\"{}\"", word_for(HEADER_TYPES, options.header_type));
    }
    if options.compression != Compression::None {
        attributes += &format!(" compressor=\"{}\"", word_for(COMPRESSORS, options.compression));
    }
    attributes
}

struct NodeWriter<'a, 's> {
    sink: &'s mut Sink,
    options: &'s WriteOptions,
    /// The arrays that follow the XML, and the offset of the next one.
    appended: Vec<EncodedArray<'a>>,
    offset: u64,
}

impl<'a> NodeWriter<'a, '_> {
    fn write(&mut self, node: &'a Node, depth: usize) -> Result<()> {
        let indent = "  ".repeat(depth);
        match node {
            Node::Array(array) => self.write_array(array, &indent),
            Node::Field { name, attributes, values } => {
                writeln!(self.sink, "{indent}<{name} {attributes} format=\"ascii\">")?;
                ascii::write(values, self.sink)?;
                Ok(writeln!(self.sink, "{indent}</{name}>")?)
            }
            Node::Element { name, attributes, children } => {
                writeln!(self.sink, "{indent}<{name}{attributes}>")?;
                for child in children {
                    self.write(child, depth + 1)?;
                }
                Ok(writeln!(self.sink, "{indent}</{name}>")?)
            }
        }
    }

    fn write_array(&mut self, array: &'a OutgoingArray, indent: &str) -> Result<()> {
        write!(self.sink, "{indent}<DataArray {}", array.attributes)?;
        match self.options.encoding {
            Encoding::Ascii => {
                writeln!(self.sink, " format=\"ascii\">")?;
                ascii::write(&array.load()?, self.sink)?;
            }
            Encoding::Inline => {
                writeln!(self.sink, " format=\"binary\">")?;
                EncodedArray::new(array, self.options, &self.sink.cancellation())?.write(self.sink)?;
                writeln!(self.sink)?;
            }
            Encoding::Raw | Encoding::Base64 => {
                writeln!(self.sink, " format=\"appended\" offset=\"{}\"/>", self.offset)?;
                let binary = EncodedArray::new(array, self.options, &self.sink.cancellation())?;
                self.offset += binary.stored_len();
                self.appended.push(binary);
                return Ok(());
            }
        }
        Ok(writeln!(self.sink, "{indent}</DataArray>")?)
    }
}
