//! Which table each part of a `.pvd` belongs to. It is decided once, so that it is the same in every frame.
//!
//! Parts of one name and group are pieces of one table if they have the same arrays, as those of a parallel run do.
//! Any other, such as a wall, is a table of its own. An empty file need not declare its arrays, so a part is judged by
//! the first frame in which it has points.

use std::collections::{HashMap, HashSet};

use codec_runtime::ColumnInfo;
use codec_runtime::format::Input;

use super::tables::{Title, has_extension, is_foreign};
use super::{members, parallel};

/// What tells the data sets of one time apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PartLabel {
    pub group: Option<String>,
    pub part: Option<String>,
    pub name: Option<String>,
}

/// The data sets of one label.
pub struct CollectionPart {
    pub label: PartLabel,
    /// Each step that has it, in order, with its file.
    pub files: Vec<(usize, String)>,
}

impl CollectionPart {
    fn family(&self) -> (Option<&str>, Option<&str>) {
        (self.label.group.as_deref(), self.label.name.as_deref())
    }

    pub fn file_at(&self, step: usize) -> Option<&str> {
        let place = self.files.binary_search_by_key(&step, |(step, _)| *step).ok()?;
        Some(&self.files[place].1)
    }
}

pub struct Assignment {
    pub titles: Vec<Title>,
    /// The table of each part.
    pub table_of: Vec<usize>,
}

/// The names and types of a file's arrays, sorted.
type Arrays = Vec<String>;

enum PartContent {
    /// Its arrays, and the step that showed them.
    Arrays(Arrays, usize),
    /// It never has a point or an array, so it fits any table.
    Nothing,
    /// It is no piece of anything: blocks, or files that cannot be read.
    Apart,
}

pub fn assign(index: &Input, parts: &[CollectionPart]) -> Assignment {
    let mut families: HashMap<_, Vec<usize>> = HashMap::new();
    for (number, part) in parts.iter().enumerate() {
        families.entry(part.family()).or_default().push(number);
    }
    let mut leader_of: Vec<usize> = (0..parts.len()).collect();
    for (number, part) in parts.iter().enumerate() {
        let family = &families[&part.family()];
        if family.len() > 1 && family[0] == number {
            find_leaders(index, parts, family, &mut leader_of);
        }
    }

    let mut assignment = Assignment { titles: Vec::new(), table_of: Vec::new() };
    let mut table_of_leader = HashMap::new();
    let mut named = HashSet::new();
    for (number, part) in parts.iter().enumerate() {
        let table = *table_of_leader.entry(leader_of[number]).or_insert(assignment.titles.len());
        if table == assignment.titles.len() {
            // A name that every part has tells nothing apart.
            let name = if families.len() > 1 { part.label.name.as_ref().or(part.label.group.as_ref()) } else { None };
            assignment.titles.push(match name {
                Some(name) if named.insert(name) => Title::Named(name.clone()),
                Some(name) => Title::Named(format!("{name}_{number}")),
                None => Title::Numbered(number),
            });
        }
        assignment.table_of.push(table);
    }
    assignment
}

/// Gives each part of a family the first part that has its arrays.
fn find_leaders(index: &Input, parts: &[CollectionPart], family: &[usize], leader_of: &mut [usize]) {
    let mut leaders: HashMap<Arrays, usize> = HashMap::new();
    let mut first_leader = None;
    let mut blank = Vec::new();
    for &number in family {
        match content_of(index, &parts[number]) {
            PartContent::Apart => {}
            PartContent::Nothing => blank.push(number),
            PartContent::Arrays(arrays, step) => {
                // A run can gain arrays as it goes, so a piece that fills late is also compared at that time.
                let is_alike_then = |leader: &usize| {
                    let file = parts[*leader].file_at(step);
                    let then = file.and_then(|file| arrays_of(index, file).ok());
                    then.is_some_and(|(rows, found)| rows > 0 && found == arrays)
                };
                let leader = leaders.get(&arrays).copied().or_else(|| first_leader.filter(is_alike_then));
                leader_of[number] = leader.unwrap_or(number);
                leaders.insert(arrays, leader_of[number]);
                first_leader.get_or_insert(number);
            }
        }
    }
    for &number in &blank {
        leader_of[number] = first_leader.unwrap_or(blank[0]);
    }
}

fn content_of(index: &Input, part: &CollectionPart) -> PartContent {
    let mut content = PartContent::Apart;
    for (step, file) in &part.files {
        if has_extension(file, "vtm") {
            return PartContent::Apart;
        }
        match arrays_of(index, file) {
            Ok((1.., arrays)) => return PartContent::Arrays(arrays, *step),
            // Every file has a position, so that alone declares nothing.
            Ok((0, arrays)) if arrays.len() > 1 => content = PartContent::Arrays(arrays, *step),
            Ok(_) if matches!(content, PartContent::Apart) => content = PartContent::Nothing,
            Err(error) if is_foreign(file, &error) => return PartContent::Apart,
            // A damaged file is reported when its own frame is read.
            _ => {}
        }
    }
    content
}

/// The number of a file's points, and its arrays.
fn arrays_of(index: &Input, file: &str) -> codec_runtime::Result<(usize, Arrays)> {
    let points = parallel::read_file(&members::open(index, file)?)?;
    let mut arrays: Arrays = points.columns.iter().map(ColumnInfo::to_string).collect();
    arrays.sort_unstable();
    Ok((points.rows, arrays))
}
