//! The elements, as the tables of a frame.

use codec_runtime::binrw::BinResult;
use codec_runtime::format::{BlockTable, Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::view::Stores;
use codec_runtime::{DType, Error, Recoding, Result, RowLayout, TableInfo};

use super::WriteOptions;
use super::header::{COORDINATES, Spelling};
use super::layout::{Element, Header, Heading, NameAndCount, Property, RARE_TYPES, Storage, TYPES};
use crate::header_words::{distinct, source_table, word_of};

#[binrw::parser(reader, endian)]
pub(super) fn each_element(header: &Header) -> BinResult<Vec<Named<Element>>> {
    let storage = header.format.storage;
    let mut elements = Vec::new();
    for heading in &header.elements {
        let name = &heading.line.name;
        let element = Element::read_options(reader, endian, (heading, storage));
        let element = element.map_err(|error| Error::from(error).in_field(name))?;
        // A vertex is of use without its lists. A face is not, so all of it is left out.
        if name == "vertex" || heading.properties.iter().all(|property| property.list_length.is_none()) {
            elements.push(Named::new(counterpart(name), element));
        }
    }
    // Rows of text that are longer than their heading would otherwise be read askew.
    let end = reader.stream_position()?;
    if storage == Storage::Ascii && Line::<(f64, String)>::read_options(reader, endian, ()).is_ok() {
        return Err(Error::invalid("there are more numbers than the header declares").at_offset(end).into());
    }
    Ok(elements)
}

/// A frame's rows are always taken as bytes, which an ascii file spells out.
#[binrw::writer(writer, endian)]
pub(super) fn write_rows(bytes: &Option<Block>, storage: Storage) -> BinResult<()> {
    match bytes {
        Some(bytes) if storage == Storage::Ascii => {
            TextTable::new(BlockTable::of("rows", [bytes])?).write_options(writer, endian, ())
        }
        _ => bytes.write_options(writer, endian, ()),
    }
}

/// The table of an element, or the element of a table. The two names swap, so neither is taken twice.
fn counterpart(name: &str) -> &str {
    match name {
        "vertex" => "particles",
        "particles" => "vertex",
        other => other,
    }
}

impl Heading {
    pub(super) fn new(name: String, count: usize, scalars: impl Iterator<Item = (String, DType)>) -> Self {
        let properties = scalars.map(|(name, dtype)| KeyedLine(Property { list_length: None, dtype, name }));
        Self { line: KeyedLine(NameAndCount { name, count }), properties: properties.collect() }
    }

    fn of(table: TableInfo) -> Self {
        let mut scalars = Vec::new();
        for column in &table.columns {
            match (column.name.as_str(), column.width) {
                ("position", 3) => scalars.extend(COORDINATES.map(|name| (name.into(), column.dtype))),
                ("normal", 3) => scalars.extend(["nx", "ny", "nz"].map(|name| (name.into(), column.dtype))),
                (name, _) => scalars.push((word_of(name, &[]), column.dtype)),
            }
        }
        let names = distinct(scalars.iter().map(|(name, _)| name.as_str()));
        let dtypes = scalars.iter().map(|(_, dtype)| *dtype);
        Self::new(word_of(counterpart(&table.name), &[]), table.rows, names.into_iter().zip(dtypes))
    }

    /// Rows without properties take no bytes, so the file's size puts no bound on their count.
    pub(super) fn rows(&self) -> usize {
        if self.properties.is_empty() { 0 } else { self.line.count }
    }

    pub(super) fn row(&self) -> RowLayout {
        let names = distinct(self.properties.iter().map(|property| property.name.as_str()));
        let plural = |list: &str| match self.line.name.as_str() {
            "vertex" => format!("lists `{list}` of the vertices"),
            "face" => "faces".into(),
            other => format!("elements `{other}`"),
        };
        self.properties.iter().zip(names).fold(RowLayout::new(), |row, (property, name)| match property.list_length {
            Some(length) => row.list(plural(&name), length, property.dtype),
            None => row.column(name, property.dtype, 1),
        })
    }
}

impl Header {
    pub(super) fn vertex_names(&self) -> Vec<String> {
        let vertices = self.elements.iter().filter(|heading| heading.line.name == "vertex");
        vertices.flat_map(|heading| &heading.properties).map(|property| property.name.clone()).collect()
    }

    pub(super) fn recoding(&self) -> Recoding {
        let order = self.vertex_names();
        if order.is_empty() { Recoding::new() } else { Recoding::new().group("position", COORDINATES).order(order) }
    }
}

impl Stores<Vec<TableInfo>> for Header {
    fn get(&self) -> Option<Vec<TableInfo>> {
        let table = |heading: &Heading| {
            TableInfo::new(counterpart(&heading.line.name), heading.rows(), heading.row().columns().cloned().collect())
        };
        Some(self.elements.iter().map(table).collect())
    }

    fn set(&mut self, tables: Vec<TableInfo>) -> Result<()> {
        self.elements = tables.into_iter().map(Heading::of).collect();
        Ok(())
    }
}

/// The main table becomes the vertices, and each other table an element of its name.
pub(super) fn holds(_: &WriteOptions, frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let of_source: Option<Spelling> = frame.map(|frame| frame.encoding.get("ply")).transpose()?.flatten();
    let is_from_ply = of_source.is_some();
    let mut types = TYPES.map(|(dtype, _)| dtype).to_vec();
    // Whoever has a file with such types has a program that knows them.
    if of_source.is_some_and(|spelling| spelling.rare_types) {
        types.extend(RARE_TYPES.map(|(dtype, _)| dtype));
    }
    let main = source_table(frame);
    let type_of = |name| Some(main?.info().find(name)?.dtype);
    let real = |name| {
        let own_type = type_of(name).filter(|dtype| !dtype.is_float() && types.contains(dtype));
        Slot::new(name, DType::F32, 3).or_types(&[DType::F64]).or_types(own_type.as_slice())
    };
    // A PLY file may have no coordinates, as packed splats do, and its normals are in their place.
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
