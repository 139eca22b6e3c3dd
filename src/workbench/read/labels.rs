//! Takes out what a data frame or a spreadsheet puts around a table: column numbers, and an index.

use super::entry::{is_blank, is_separator};
use super::form::Given;
use super::scanner::Contents;
use super::survey::Survey;
use super::table::{Boundary, Run, Table};
use super::warnings::{bad_shape, bad_value};
use super::{RowFormat, cells};
use crate::error::Error;

/// What people call a column that numbers the lines.
const INDEX_NAMES: [&str; 9] = ["id", "index", "no", "no.", "nr", "row", "subspace", "unnamed: 0", "word"];

pub(super) fn remove(contents: &mut Contents, given: &Given) -> Result<(), Error> {
    if contents.stated.is_export {
        return Ok(());
    }
    let numbered = remove_column_numbers(contents, given);
    remove_names(contents)?;
    let runs = &contents.table.runs;
    let Some(first) = runs.first() else { return Ok(()) };
    if let Some(other) = runs.iter().find(|run| run.is_bracketed != first.is_bracketed) {
        let rule = format!(
            "only one of this line and line {} has brackets; a comment starts with \"# \"",
            first.line
        );
        return Err(bad_shape(other.line, rule));
    }
    if first.is_bracketed {
        return Ok(());
    }
    let line = first.line;
    let named = || contents.heading.as_deref().map(|heading| index_columns(heading, &contents.table));
    let columns = match numbered.or_else(named) {
        Some(columns @ 1..) => columns,
        _ => usize::from(has_counting_index(contents, given)),
    };
    if columns > 0 {
        group_by_index(&mut contents.table);
        (0..columns).for_each(|_| contents.table.drop_first_column());
        let which = if columns == 1 { "column is".to_owned() } else { format!("{columns} columns are") };
        contents.warnings.guess(line, format_args!("from here on, the first {which} skipped as an index"));
    }
    Ok(())
}

fn counts_from<'a>(first: usize, entries: impl IntoIterator<Item = &'a str>) -> bool {
    entries
        .into_iter()
        .zip(first..)
        .all(|(entry, number)| entry.parse() == Ok(number) && (number == 0) == entry.starts_with('0'))
}

/// The number of the first run, if the runs from this one on start with consecutive numbers from 0 or 1.
fn first_column_start(table: &Table, from: usize) -> Option<usize> {
    let column =
        || table.runs[from..].iter().map(|run| if run.count > 1 { table.first_entry(run) } else { "" });
    (0..2).find(|&first| counts_from(first, column()))
}

/// Removes a first line 0, 1, 2, …, and its repeats. Gives how many columns stand left of the 0.
fn remove_column_numbers(contents: &mut Contents, given: &Given) -> Option<usize> {
    let table = &contents.table;
    let [top, second, ..] = table.runs[..] else { return None };
    let is_numbering = |table: &Table, run: &Run| {
        !run.is_bracketed && run.count == top.count && counts_from(0, table.entries(run))
    };
    if !is_numbering(table, &top) {
        return None;
    }
    let width = table.width_from(1);
    let is_set_off = (top.is_named && !second.is_named) || top.empty_cells > second.empty_cells;
    let is_certain = second.is_bracketed
        || is_set_off
        || (width == top.count + 1 && first_column_start(table, 1) == Some(0));
    if !is_certain && (width != top.count || first_column_start(table, 0).is_some()) {
        return None;
    }
    let below = Survey::new(table, 1, 0);
    let q = given.q.map_or(below.largest + 1, u64::from);
    let may_be_a_row = !is_certain && below.has_symbols(given.q) && top.count as u64 <= q;
    if may_be_a_row && !is_one_row_too_many(table, given).unwrap_or(top.count > 2) {
        if top.count > 2 {
            contents
                .warnings
                .remark(top.line, "0, 1, 2, … is read as a row, though it may number the columns");
        }
        return None;
    }
    let mut runs = std::mem::take(&mut contents.table.runs);
    runs.remove(0);
    let mut boundary = Boundary::Plain;
    runs.retain_mut(|run| {
        let is_repeat =
            !may_be_a_row && run.empty_cells == top.empty_cells && is_numbering(&contents.table, run);
        run.before = run.before.max(boundary);
        boundary = if is_repeat { Boundary::Gap } else { Boundary::Plain };
        !is_repeat
    });
    contents.table.runs = runs;
    contents.warnings.guess(top.line, "0, 1, … is skipped as the numbers of the columns");
    Some(width.saturating_sub(top.count))
}

/// Whether the lines make whole subspaces only without the first, if their size is known.
fn is_one_row_too_many(table: &Table, given: &Given) -> Option<bool> {
    let last_block = table.blocks().next_back().map(<[Run]>::len).filter(|&rows| rows < table.runs.len());
    let rows = given.dimension.or(last_block).filter(|&rows| rows > 1)?;
    given.n.is_none_or(|n| n == table.runs[0].count).then(|| table.runs.len() % rows == 1)
}

/// Names must stand before all lines. Named lines above the others are titles, such as `count,77`.
fn remove_names(contents: &mut Contents) -> Result<(), Error> {
    let runs = &mut contents.table.runs;
    let titles = runs.iter().take_while(|run| run.is_named).count();
    if let Some(named) = runs[titles..].iter().find(|run| run.is_named) {
        return Err(bad_value(
            named.line,
            "this line starts with a name, but others do not; a comment starts with \"# \"",
        ));
    }
    if titles > 0 && titles == runs.len() {
        contents.warnings.guess(runs[0].line, "from here on, the name at the start of each line is skipped");
    } else if titles > 0 {
        let lines = if titles == 1 {
            "this line starts".to_owned()
        } else {
            format!("{titles} lines from here start")
        };
        contents.warnings.guess(runs[0].line, format_args!("{lines} with a name: skipped as a title"));
        runs.drain(..titles);
    }
    Ok(())
}

/// How many columns a heading shows to be an index: by having no name, or by the name.
fn index_columns(heading: &str, table: &Table) -> usize {
    let has_cells = heading.contains([',', ';', '\t']);
    let names = heading.trim_matches(is_separator).split(|character: char| match has_cells {
        true => matches!(character, ',' | ';' | '\t'),
        false => is_blank(character),
    });
    let names: Vec<_> =
        names.map(|name| name.trim_matches(is_blank)).filter(|name| !name.is_empty()).collect();
    let unnamed = cells::leading_empty_cells(heading).saturating_sub(table.runs[0].empty_cells.into());
    let before_numbers = names.iter().position(|&name| name == "0");
    let before_numbers = before_numbers.filter(|&first| counts_from(0, names[first..].iter().copied()));
    let is_index = |name: &&&str| INDEX_NAMES.contains(&&*name.to_lowercase());
    let columns = unnamed + before_numbers.unwrap_or_else(|| names.iter().take_while(is_index).count());
    let width = table.width_from(0);
    if unnamed + names.len() == width && columns < width { columns } else { 0 }
}

/// Whether a first column that counts the lines is an index. It warns where that stays open.
fn has_counting_index(contents: &mut Contents, given: &Given) -> bool {
    let table = &contents.table;
    let lines = table.runs.len();
    let Some(first) = first_column_start(table, 0).filter(|_| lines > 1) else { return false };
    let others = Survey::new(table, 0, 1);
    let has_symbols = others.has_symbols(given.q) && given.rows != Some(RowFormat::Packed);
    let width = if has_symbols { given.n } else { given.dimension };
    let is_index = if width == Some(others.width) || width == Some(others.width + 1) {
        width == Some(others.width)
    } else if has_symbols {
        (first + lines) as u64 > given.q.map_or(others.largest + 1, u64::from) || lines >= 5
    } else {
        let has_digit_rows = given.rows == Some(RowFormat::Digits) || others.leading_zero.is_some();
        first == 0 || has_digit_rows || (contents.heading.is_some() && lines > 2)
    };
    if !is_index && lines > 2 && width.is_none() {
        let advice = if has_symbols { "n" } else { "dimension" };
        let text = format!(
            "the first column counts the lines, but is read as data; if it is an index, give {advice}"
        );
        contents.warnings.remark(table.runs[0].line, text);
    }
    is_index
}

/// An index that stays the same for some lines, or that starts again, shows which lines belong together.
fn group_by_index(table: &mut Table) {
    let index: Vec<&str> = table.runs.iter().map(|run| table.first_entry(run)).collect();
    let stays = index.windows(2).any(|pair| pair[0] == pair[1]);
    let starts_group = |&at: &usize| if stays { index[at] != index[at - 1] } else { index[at] == index[0] };
    for first in Vec::from_iter((1..index.len()).filter(starts_group)) {
        table.runs[first].before = Boundary::Gap;
    }
}
