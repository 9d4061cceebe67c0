//! What to tell a user for whom the rule finds no column, or two.

use super::spelling::{Mark, Spelling};
use super::vocabulary::{self, Term};
use super::{ColumnInfo, DType, Finder};
use crate::error::listing;
use crate::{Error, ErrorKind, Hint, Setting};

/// More choices than this are no help.
const MOST_SUGGESTIONS: usize = 3;

/// Columns whose names resemble one that was asked for.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lookalike {
    pub columns: Vec<usize>,
    /// Whether they could stand in as they are. A diameter could not, nor could half a vector.
    can_stand_in: bool,
}

impl Finder<'_> {
    /// The columns that may hold what these names ask for, though the rule does not take them.
    pub(crate) fn lookalikes(&self, names: &[&str]) -> Vec<Lookalike> {
        let terms = names.iter().filter_map(|name| vocabulary::by_name(&Spelling::of(name).key));
        let mut found: Vec<Lookalike> = terms.flat_map(|term| self.lookalikes_of(term)).collect();
        found.sort();
        found.dedup();
        found
    }

    fn lookalikes_of(&self, term: &Term) -> Vec<Lookalike> {
        let mut found = Vec::new();
        for (key, columns) in &self.spelled().wholes {
            for &column in columns {
                let can_stand_in = term.resembles(key) && term.has_width(self.columns[column].width);
                if can_stand_in || key == term.name || term.related.contains(&key.as_str()) {
                    found.push(Lookalike { columns: vec![column], can_stand_in });
                }
            }
        }

        for (stem, families) in self.spelled().families.iter().filter(|_| term.is_vector()) {
            for family in families {
                // `xu`, `x0` and `x_m` are some kind of x.
                let is_kind_of_axis = family.mark == Mark::AxisFirst && stem.len() <= 2;
                let is_position = term.name == "position" && is_kind_of_axis && vocabulary::by_stem(stem).is_none();
                let vectors = family.vectors(stem);
                if vectors.is_empty() && family.mark.is_axis() && term.stems().any(|own| own == stem) {
                    found.push(Lookalike { columns: family.columns(), can_stand_in: false });
                } else if is_position || term.resembles(stem) {
                    let stand_in =
                        |columns: Vec<usize>| Lookalike { can_stand_in: term.has_width(columns.len()), columns };
                    found.extend(vectors.into_iter().map(stand_in));
                }
            }
        }
        found
    }

    /// How to supply `wanted`, which none of `names` finds. It names columns only if they are plausible.
    pub(crate) fn advice(&self, wanted: &ColumnInfo, names: &[&str]) -> Hint {
        let mut lookalikes = self.lookalikes(names);
        lookalikes.extend(self.only_unnamed(wanted));
        self.suggestion(&wanted.name, &lookalikes).unwrap_or_else(|| {
            let placeholders: &[&str] = if wanted.width == 1 { &["COLUMN"] } else { &["COLUMN", "COLUMN", "..."] };
            let sources = placeholders.iter().map(ToString::to_string).collect();
            Hint::new("say which columns hold it, with {}", [Setting::Map { name: wanted.name.clone(), sources }])
        })
    }

    /// The same for a name alone, if it is that of a usual quantity. Any other is more likely to be misspelt.
    pub(crate) fn advice_if_known(&self, name: &str) -> Option<Hint> {
        let width = vocabulary::by_name(name)?.width;
        Some(self.advice(&ColumnInfo::new(name, DType::F64, width), &[name]))
    }

    /// How to take `name` from those of the lookalikes that can stand in for it.
    pub(crate) fn suggestion(&self, name: &str, lookalikes: &[Lookalike]) -> Option<Hint> {
        let usable = lookalikes.iter().filter(|lookalike| lookalike.can_stand_in);
        let mappings = self.mappings(name, usable.map(|lookalike| &lookalike.columns))?;
        Some(Hint::from("if that is what is meant, add ").followed_by(mappings))
    }

    /// The columns that have no names, such as `c0` or `p1`, if there is only one way to make `wanted` of them.
    fn only_unnamed(&self, wanted: &ColumnInfo) -> Option<Lookalike> {
        let is_unnamed = |name: &str| name.strip_prefix(['c', 'p']).is_some_and(|rest| rest.parse::<u32>().is_ok());
        let of_width = |width: usize| -> Vec<usize> {
            let is_alike = |info: &ColumnInfo| info.width == width && info.dtype.is_float() == wanted.dtype.is_float();
            let fits = |&column: &usize| is_unnamed(&self.columns[column].name) && is_alike(&self.columns[column]);
            (0..self.columns.len()).filter(fits).collect()
        };
        let wholes = of_width(wanted.width);
        let columns = match wholes.len() {
            0 => Some(of_width(1)).filter(|scalars| scalars.len() == wanted.width)?,
            1 => wholes,
            _ => return None,
        };
        Some(Lookalike { columns, can_stand_in: true })
    }

    pub(super) fn ambiguity(&self, name: &str, candidates: &[Vec<usize>]) -> Error {
        let described: Vec<String> = candidates.iter().take(MOST_SUGGESTIONS).map(|set| self.quoted(set)).collect();
        let error = Error::new(ErrorKind::Missing, format!("`{name}` could be {}", described.join(" or else ")));
        match self.mappings(name, candidates.iter()) {
            Some(mappings) => error.suggest(Hint::from("choose with ").followed_by(mappings)),
            None => error,
        }
    }

    fn quoted(&self, columns: &[usize]) -> String {
        let names: Vec<String> = columns.iter().map(|&column| format!("`{}`", self.columns[column].name)).collect();
        listing(names.iter().map(String::as_str))
    }

    fn mappings<'c>(&self, name: &str, choices: impl Iterator<Item = &'c Vec<usize>>) -> Option<Hint> {
        let mut mappings = Vec::new();
        for columns in choices.take(MOST_SUGGESTIONS) {
            let sources = columns.iter().map(|&column| self.columns[column].name.clone()).collect();
            mappings.push(Setting::Map { name: name.to_owned(), sources });
        }
        (!mappings.is_empty()).then(|| Hint::new(vec!["{}"; mappings.len()].join(" or "), mappings))
    }
}
