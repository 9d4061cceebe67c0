//! PLY: point clouds, Gaussian splats, and the vertices of meshes.
//!
//! ```
//! let text = "ply\nformat ascii 1.0\nelement vertex 2\nproperty uchar red\nend_header\n7\n255\n";
//! let table: codec_runtime::Table = codec_schemas::registry().open_bytes(text)?.read(0)?;
//! assert_eq!(table.columns()[0].as_slice(), Some(&[7_u8, 255][..]));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod element;
mod header;

use codec_runtime::binrw::Endian;
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{DType, Error, Reading, Recoding, Result, Writing, choices, options};

use self::element::{COORDINATES, Element};
use self::header::{Header, Magic, RARE_TYPES, Storage, TYPES};
use crate::header_words::source_table;

options! {
    /// How to write PLY.
    pub struct WriteOptions {
        /// The default is binary, or that of a PLY source.
        encoding: Option<Encoding> = None,
        /// The default is little, or that of a PLY source.
        byte_order: Option<Endian> = None,
    }
}

choices! {
    /// How the values are stored.
    pub enum Encoding {
        /// As bytes.
        Binary = "binary",
        /// As decimal text.
        Ascii = "ascii",
    }
}

/// PLY point clouds and Gaussian splats.
#[binrw]
#[brw(little)]
#[derive(Debug, Codec)]
#[codec(name = "ply", extensions = ["ply"], signature = Magic, allow_trailing, salvageable)]
#[codec(write_options = WriteOptions, after_read = Self::omit_empty_rows, prepare = Self::complete)]
pub struct Ply {
    #[codec(skip)]
    header: Header,
    #[br(is_big = header.storage == Storage::Big, parse_with = tables, args(&header))]
    #[bw(is_big = header.storage == Storage::Big)]
    #[codec(part, each_table, columns = holds, recode = recoding(order))]
    elements: Vec<Element>,

    // What the frame keeps of the header.
    #[br(calc = Some(header.remarks.clone()).filter(|remarks| !remarks.is_empty()))]
    #[bw(ignore)]
    #[codec(meta = "ply")]
    remarks: Option<Vec<String>>,
    #[br(calc = header.storage)]
    #[bw(ignore)]
    #[codec(encoding)]
    storage: Storage,
    #[br(calc = header.has_rare_types())]
    #[bw(ignore)]
    #[codec(encoding)]
    rare_types: bool,
    /// The names of a vertex's properties.
    #[br(calc = vertex_names(&header))]
    #[bw(ignore)]
    #[codec(encoding, prepare = forget_usual_order)]
    order: Vec<String>,
}

#[binrw::parser(reader, endian)]
fn tables(header: &Header) -> binrw::BinResult<Vec<Element>> {
    let mut elements = Vec::new();
    for heading in &header.elements {
        let element = Element::read_options(reader, endian, (heading, header.storage));
        elements.push(element.map_err(|error| Error::from(error).in_field(&heading.name))?);
    }
    // Rows of text that are longer than their heading would otherwise be read askew.
    let end = reader.stream_position()?;
    if header.storage == Storage::Ascii && Line::<(f64, String)>::read_options(reader, endian, ()).is_ok() {
        return Err(Error::invalid("there are more numbers than the header declares").at_offset(end).into());
    }
    elements.retain(Element::is_table);
    Ok(elements)
}

fn vertex_names(header: &Header) -> Vec<String> {
    let vertices = header.elements.iter().filter(|heading| heading.name == "vertex");
    vertices.flat_map(|heading| &heading.properties).map(|property| property.name.clone()).collect()
}

/// A position that comes first is written as it is, which is faster than taking it apart.
fn forget_usual_order(order: &mut Vec<String>) -> Result<()> {
    if order.iter().take(3).eq(COORDINATES) {
        order.clear();
    }
    Ok(())
}

fn recoding(order: &[String]) -> Recoding {
    if order.is_empty() { Recoding::new() } else { Recoding::new().group("position", COORDINATES).order(order) }
}

/// The main table becomes the vertices, and each other table an element of its name.
fn holds(_: &WriteOptions, frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let mut types = TYPES.map(|(dtype, _)| dtype).to_vec();
    // Whoever has a file with such types has a program that knows them.
    if let Some(frame) = frame
        && frame.encoding.section("ply").get("rare_types")? == Some(true)
    {
        types.extend(RARE_TYPES.map(|(dtype, _)| dtype));
    }
    let main = source_table(frame);
    let type_of = |name| Some(main?.info().find(name)?.dtype);
    let real = |name| {
        let own_type = type_of(name).filter(|dtype| !dtype.is_float() && types.contains(dtype));
        Slot::new(name, DType::F32, 3).or_types(&[DType::F64]).or_types(own_type.as_slice())
    };
    // A PLY file may have no coordinates, as packed splats do, and its normals are in their place.
    let is_from_ply = frame.is_some_and(|frame| !frame.encoding.section("ply").is_empty());
    let slots =
        if is_from_ply { vec![real("position").optional()] } else { vec![real("position"), real("normal").optional()] };
    let vertices = TableSpec::new("particles").slots(slots).scalars(&types);

    let Some((frame, main)) = frame.zip(main) else { return Ok(vec![vertices]) };
    let mut names: Vec<&str> = frame.tables.iter().map(|table| table.name()).collect();
    if !is_from_ply {
        // Many readers expect the vertices first.
        names.sort_by_key(|&name| name != main.name());
    }
    let spec_of = |name| if name == main.name() { vertices.clone() } else { TableSpec::new(name).scalars(&types) };
    Ok(names.into_iter().map(spec_of).collect())
}

impl Ply {
    fn omit_empty_rows(&self, reading: &mut Reading) -> Result<()> {
        if self.header.elements.iter().any(|heading| heading.rows() != heading.count) {
            reading.omit("the counts of elements without properties");
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let WriteOptions { encoding, byte_order } = *writing.options();
        let storage = match (encoding, byte_order, self.storage) {
            (Some(Encoding::Ascii), ..) => Storage::Ascii,
            (_, Some(Endian::Big), _) => Storage::Big,
            (_, Some(Endian::Little), _) | (Some(Encoding::Binary), None, Storage::Ascii) => Storage::Little,
            (_, None, of_source) => of_source,
        };
        if storage == Storage::Ascii {
            self.elements.iter_mut().try_for_each(Element::spell_out)?;
        }
        let elements = self.elements.iter().map(|element| element.heading.clone()).collect();
        self.header = Header { storage, remarks: self.remarks.take().unwrap_or_default(), elements };
        Ok(())
    }
}
