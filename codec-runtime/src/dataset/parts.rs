//! The tables of several files, one below the other: the part files of a query engine, or the dumps of processes.

pub(super) mod processes;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::salvage::is_cut_off;
use super::series::Opener;
use crate::format::FormatReader;
use crate::memory::locked;
use crate::model::{Codebook, Lane, copy_lane};
use crate::table::{CommonColumns, StoredFrame, StoredTable, TableSource};
use crate::{Buffers, Column, ColumnInfo, Error, Result, TableInfo, Values};

/// So many parts stay open. The others are opened again when their rows are loaded.
const MOST_OPEN: usize = 16;

/// The frame of these part files.
pub(super) fn join(opener: &Opener, files: &[PathBuf]) -> Result<StoredFrame> {
    let mut stack = Stack::new(opener, 0, MOST_OPEN);
    let mut first_fault = None;
    for file in files {
        match opener.open(file, true).and_then(|mut member| frame_of(&mut member, file, 0)) {
            Ok(frame) => stack.push(file, frame)?,
            Err(error) if opener.context.salvage && is_cut_off(&error) => {
                opener.context.warn(file, format!("salvage leaves out this part: {}", error.message()));
                first_fault.get_or_insert(error);
            }
            Err(error) => return Err(error),
        }
    }
    match first_fault {
        Some(fault) if stack.first.is_none() => Err(fault),
        _ => stack.finish(),
    }
}

fn frame_of(reader: &mut dyn FormatReader, file: &Path, index: usize) -> Result<StoredFrame> {
    reader.frame(index)?.ok_or_else(|| Error::invalid("the part file has no frame").in_file(file))
}

/// Makes one frame of those of several files. The first gives the time, the metadata and any other tables.
struct Stack<'a> {
    opener: &'a Opener,
    /// The number that the frame has in each file.
    index: usize,
    most_open: usize,
    first: Option<StoredFrame>,
    folder: PathBuf,
    omitted: Vec<String>,
    common: CommonColumns,
    parts: Vec<PartFile>,
    rows: usize,
}

impl<'a> Stack<'a> {
    fn new(opener: &'a Opener, index: usize, most_open: usize) -> Self {
        Self {
            opener,
            index,
            most_open,
            first: None,
            folder: PathBuf::new(),
            omitted: Vec::new(),
            common: CommonColumns::default(),
            parts: Vec::new(),
            rows: 0,
        }
    }

    fn push(&mut self, file: &Path, frame: StoredFrame) -> Result<()> {
        let table = frame.default_table().map_err(|error| error.in_file(file))?;
        self.omitted.extend(frame.omitted.iter().cloned());
        self.common.add(table.info());
        if !table.is_empty() {
            let start = self.rows;
            self.rows = start.checked_add(table.len()).ok_or_else(|| Error::invalid("the parts have too many rows"))?;
            let open = (self.parts.len() < self.most_open).then(|| table.clone());
            self.parts.push(PartFile { file: file.to_owned(), rows: start..self.rows, open });
        }
        match &self.first {
            Some(first) => self.omitted.extend(check_same_frame(first, &frame, &self.folder)?),
            None => {
                self.folder = file.parent().unwrap_or(Path::new("")).to_owned();
                self.first = Some(frame);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<StoredFrame> {
        let Self { opener, index, first, folder, mut omitted, common, parts, rows, .. } = self;
        let mut frame = first.ok_or_else(|| Error::usage("there is no file to open"))?;
        let columns = shared_columns(&common, &mut omitted).map_err(|error| error.in_file(&folder))?;
        if columns.is_empty() && rows > 0 {
            return Err(Error::invalid("the part files have no column in common").in_file(folder));
        }
        let mut seen = HashSet::new();
        omitted.retain(|what| seen.insert(what.clone()));
        frame.omitted = omitted;
        let place = frame.default_index().unwrap_or_default();
        let info = TableInfo::new(frame.tables[place].name(), rows, columns.clone());
        let loads_in_parts = parts.iter().flat_map(|part| &part.open).all(StoredTable::loads_in_parts);
        let opener = opener.clone();
        let limits = opener.context.limits;
        let joined = JoinedParts { opener, index, columns, parts, loads_in_parts, reopened: Mutex::default() };
        frame.tables[place] = StoredTable::new(info, joined)?;
        frame.tables[place].adopt(&folder, &limits)?;
        Ok(frame)
    }
}

/// Refuses files that are frames after all, and returns what is lost of a later part.
fn check_same_frame(first: &StoredFrame, later: &StoredFrame, folder: &Path) -> Result<Option<String>> {
    if first.time.map(f64::to_bits) != later.time.map(f64::to_bits) {
        let error = Error::invalid("the files are named as the parts of one table, but their times differ");
        let pattern = folder.join("*");
        return Err(error.in_file(folder).with_hint(format_args!("'{}' reads them as frames", pattern.display())));
    }
    let has_more = later.tables.len() > 1 || later.meta != first.meta;
    Ok(has_more.then(|| "the metadata and further tables of all part files but the first".into()))
}

fn shared_columns(common: &CommonColumns, omitted: &mut Vec<String>) -> Result<Vec<ColumnInfo>> {
    let mut columns = Vec::new();
    for column in common.iter() {
        let info = &column.info;
        if let Some(other) = &column.conflict {
            let message = format!("one part has it as {}, and another as {}", info.type_name(), other.type_name());
            return Err(Error::invalid(message).in_field(&info.name));
        }
        if common.is_shared(column) {
            // Each part has labels of its own.
            columns.push(if info.labels().is_some() { ColumnInfo::labelled(&info.name) } else { info.clone() });
        } else if column.has_values() {
            omitted.push(format!("column `{}`, which some part files lack", info.name));
        }
    }
    Ok(columns)
}

struct PartFile {
    file: PathBuf,
    rows: Range<usize>,
    open: Option<StoredTable>,
}

struct JoinedParts {
    opener: Opener,
    /// The number that the frame has in each file.
    index: usize,
    columns: Vec<ColumnInfo>,
    parts: Vec<PartFile>,
    loads_in_parts: bool,
    /// The first row and the table of the part that was opened again last, which the next batch goes on in.
    reopened: Mutex<Option<(usize, StoredTable)>>,
}

impl JoinedParts {
    fn table_of(&self, part: &PartFile) -> Result<StoredTable> {
        if let Some(table) = &part.open {
            return Ok(table.clone());
        }
        if let Some((start, table)) = &*locked(&self.reopened)
            && *start == part.rows.start
        {
            return Ok(table.clone());
        }
        let mut member = self.opener.open(&part.file, false)?;
        let table = frame_of(&mut member, &part.file, self.index)?.default_table()?.clone();
        *locked(&self.reopened) = Some((part.rows.start, table.clone()));
        Ok(table)
    }

    /// These of the part's own rows, with the part's own types.
    fn load_part(&self, part: &PartFile, rows: Range<usize>, wanted: &[&ColumnInfo]) -> Result<Vec<Column>> {
        let table = self.table_of(part)?;
        let own = &table.info().columns;
        let index_of: HashMap<&str, usize> = table.info().names().zip(0..).collect();
        let find = |info: &&ColumnInfo| {
            index_of.get(info.name.as_str()).copied().filter(|&index| own[index].width == info.width)
        };
        let indices: Option<Vec<usize>> = wanted.iter().map(find).collect();
        let indices = match indices {
            Some(indices) if table.len() == part.rows.len() => indices,
            _ => return Err(Error::invalid("the file changed while it was read").in_file(&part.file)),
        };
        Ok(table.load_part(rows, &indices, &mut Buffers::default())?.into_columns())
    }

    /// The numbers of a part's column, as the joined column has them.
    fn convert(&self, part: &PartFile, column: Column, info: &ColumnInfo, codebook: &mut Codebook) -> Result<Values> {
        if info.labels().is_some() {
            return Ok(Values::U32(codebook.codes_of(&column)?));
        }
        if column.dtype() == info.dtype {
            return Ok(column.into_values());
        }
        let mut values = Buffers::default().take(info.dtype, column.values().len())?;
        let copied = copy_lane(column.values(), Lane::WHOLE, &mut values, Lane::WHOLE);
        let is_rounded = copied.map_err(|(_, error)| error.in_field(&info.name).in_file(&part.file))?;
        if is_rounded {
            let ColumnInfo { name, dtype, .. } = info;
            self.opener.context.warn(&part.file, format!("rounding `{name}` to {dtype}, since other parts need that"));
        }
        Ok(values)
    }
}

impl TableSource for JoinedParts {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let wanted: Vec<&ColumnInfo> = columns.iter().map(|&column| &self.columns[column]).collect();
        let mut targets = buffers.take_all(wanted.iter().copied(), rows.len())?;
        let mut codebooks = vec![Codebook::new(&self.opener.context.limits); wanted.len()];
        let first = self.parts.partition_point(|part| part.rows.end <= rows.start);
        for part in self.parts[first..].iter().take_while(|part| part.rows.start < rows.end) {
            let start = rows.start.max(part.rows.start);
            let end = rows.end.min(part.rows.end);
            let loaded = self.load_part(part, start - part.rows.start..end - part.rows.start, &wanted)?;
            for (place, column) in loaded.into_iter().enumerate() {
                let values = self.convert(part, column, wanted[place], &mut codebooks[place])?;
                let offset = (start - rows.start) * wanted[place].row_bytes();
                targets[place].as_bytes_mut()[offset..][..values.as_bytes().len()].copy_from_slice(values.as_bytes());
            }
        }
        let mut joined = Vec::new();
        for ((info, values), codebook) in wanted.into_iter().zip(targets).zip(codebooks) {
            let column = Column::from_values(&info.name, info.width, values)?;
            joined.push(if info.labels().is_some() { column.with_labels(codebook.labels())? } else { column });
        }
        Ok(joined)
    }

    fn loads_in_parts(&self) -> bool {
        self.loads_in_parts
    }
}
