//! Types and species: numbers from 0 or from 1, labels, or both.

use super::translation::{Translator, mapped};
use crate::model::{Convention, Quantity};
use crate::report::ChangeKind;
use crate::table::Binding;
use crate::{ColumnInfo, DType, Result};

/// The species of a particle that has none, in the formats that need one.
const NO_ELEMENT: &str = "X";

const ELEMENTS: &str = "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br \
    Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W \
    Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn \
    Nh Fl Mc Lv Ts Og";

/// The column for a format's types. Where the format has no species, those can serve.
pub(super) fn types(from: &Translator, convention: &Convention) -> Result<Option<Binding>> {
    let types = from.scalar(Quantity::Type)?;
    let species = if from.target.get(Quantity::Species).is_none() { from.scalar(Quantity::Species)? } else { None };
    if !convention.holds_labels {
        let Some(column) = types.or(species) else { return Ok(None) };
        return numbered(from, column, convention);
    }
    // Names say more than numbers.
    for column in [species, types].into_iter().flatten() {
        let is_usable = match labels(from, column)? {
            Some(labels) => labels != [NO_ELEMENT] || types.is_none_or(|types| types == column),
            None => are_small_numbers(from, column),
        };
        if is_usable {
            return Ok(from.renamed(column, convention));
        }
    }
    Ok(None)
}

/// The column for a format's species. The names of the types can serve.
pub(super) fn species(from: &Translator, convention: &Convention) -> Result<Option<Binding>> {
    let columns = &from.table.info().columns;
    if let Some(column) = from.scalar(Quantity::Species)? {
        return Ok(columns[column].labels().and_then(|_| from.renamed(column, convention)));
    }
    let Some(column) = from.scalar(Quantity::Type)? else { return Ok(None) };
    if from.target.of_column(&columns[column].name).is_some() {
        return Ok(None);
    }
    let Some(labels) = labels(from, column)? else { return Ok(None) };
    let is_element = |label: &String| ELEMENTS.split(' ').any(|symbol| symbol == label);
    if as_numbers(&labels).is_some() || (convention.holds_only_elements && !labels.iter().all(is_element)) {
        return Ok(None);
    }
    Ok(from.renamed(column, convention))
}

/// Types as plain numbers, counted as the format counts them.
fn numbered(from: &Translator, column: usize, convention: &Convention) -> Result<Option<Binding>> {
    let info = &from.table.info().columns[column];
    let (old, new) = (&info.name, convention.names()[0]);
    // Labels that are in their place already are the writer's to keep or to report.
    if from.is_taken(convention, &[column]) || (old == new && info.labels().is_some()) {
        return Ok(None);
    }
    let numbers = ColumnInfo::new(new, DType::I64, 1);
    let note_counting = |first| {
        from.notes.add(ChangeKind::Converted, [old], format_args!("`{old}` to `{new}`, which counts from {first}"));
    };

    let Some(labels) = labels(from, column)? else {
        return Ok(match (info.first_type(), convention.first_number) {
            (Some(own), Some(first)) if own != first => {
                note_counting(first);
                Some(mapped(column, numbers, move |number| number - f64::from(own) + f64::from(first)))
            }
            _ => from.renamed(column, convention),
        });
    };
    // A label gets the same code in every frame.
    let labels = from.notes.codebooks.extended(from.table.name(), old, &labels, from.table.limits())?;
    if let Some(stated) = as_numbers(&labels) {
        from.notes.add(ChangeKind::Converted, [old], format_args!("the labels of `{old}` to the numbers `{new}`"));
        return Ok(Some(mapped(column, numbers, move |code| stated.get(code as usize).copied().unwrap_or(f64::NAN))));
    }
    let first = convention.first_number.unwrap_or(0);
    note_counting(first);
    let keeps_names = from.target.get(Quantity::Species).is_some_and(|species| !species.holds_only_elements);
    if !keeps_names || from.scalar(Quantity::Species)?.is_some() {
        let legend: Vec<String> =
            labels.iter().zip(u64::from(first)..).map(|(it, n)| format!("{n} is {it:?}")).collect();
        let legend = crate::error::listing(legend.iter().map(String::as_str));
        from.notes.add(ChangeKind::MetaDropped, [old], format_args!("the names of the types: {legend}"));
    }
    Ok(Some(mapped(column, numbers, move |code| code + f64::from(first))))
}

fn labels(from: &Translator, column: usize) -> Result<Option<Vec<String>>> {
    from.table.labels(&from.table.info().columns[column].name)
}

/// The numbers that labels such as `1` and `2` state, if all of them do.
fn as_numbers(labels: &[String]) -> Option<Vec<f64>> {
    let number = |label: &String| label.parse::<u32>().ok().filter(|number| number.to_string() == *label);
    labels.iter().map(|label| number(label).map(f64::from)).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

/// Whether a header can have a name for each number up to the greatest.
fn are_small_numbers(from: &Translator, column: usize) -> bool {
    let tally = from.table.tally(&from.table.info().columns[column].name);
    tally.is_ok_and(|tally| tally.into_keys().all(|number| u16::try_from(number).is_ok()))
}
