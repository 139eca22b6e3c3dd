//! Numbers as a spreadsheet formats them, whose marks would otherwise split them in two.

use super::entry::{is_integer, is_separator};

const THOUSANDS_MARKS: [char; 5] = [',', '\'', '’', '\u{A0}', '\u{202F}'];
const BETWEEN_CELLS: [char; 5] = [' ', '\t', ';', '"', '|'];

/// A line whose numbers had marks.
pub(super) struct Unmarked<'a> {
    pub(super) line: String,
    /// A cell that could also be several entries.
    pub(super) doubtful: Option<&'a str>,
}

/// The line with `1,024` as `1024` and `1,00` as `1`, if it has such cells. A comma belongs to a number
/// only in quotes, or where something else separates the cells.
pub(super) fn without_marks(line: &str, rows_are_digits: bool) -> Option<Unmarked<'_>> {
    if !line.contains(THOUSANDS_MARKS) {
        return None;
    }
    let cells = line.split(BETWEEN_CELLS).filter(|cell| !cell.is_empty());
    let has_several = cells.clone().nth(1).is_some();
    if !has_several && !line.contains(['"', '\'', '’']) {
        return None;
    }
    let is_certain = has_several && line.contains(['"', ';', '\t']);
    let values = cells.clone().filter(|&cell| cell != ",");
    if is_certain && values.clone().all(|cell| before_decimal_comma(cell).is_some()) {
        let wholes = values.filter_map(before_decimal_comma);
        return Some(Unmarked { line: wholes.flat_map(|whole| [whole, " "]).collect(), doubtful: None });
    }
    let is_grouped = |cell: &str| {
        let mut groups = cell.split(THOUSANDS_MARKS);
        // Rows of three digits look like groups.
        let first_lengths = if rows_are_digits { 1..=2 } else { 1..=3 };
        let first =
            groups.next().filter(|first| first_lengths.contains(&first.len()) && !first.starts_with('0'));
        first.is_some_and(|first| is_integer(first) && first != cell)
            && groups.all(|group| group.len() == 3 && is_integer(group))
    };
    let grouped = cells.clone().find(|cell| is_grouped(cell))?;
    let mut unmarked = String::with_capacity(line.len() + 1);
    for cell in cells {
        let marks: &[char] = if is_grouped(cell) { &THOUSANDS_MARKS } else { &[] };
        unmarked.extend(cell.split(marks).chain([" "]));
    }
    Some(Unmarked { line: unmarked, doubtful: (!is_certain).then_some(grouped) })
}

fn before_decimal_comma(cell: &str) -> Option<&str> {
    cell.strip_suffix(",0").or_else(|| cell.strip_suffix(",00")).filter(|whole| is_integer(whole))
}

/// How many empty cells a line starts with.
pub(super) fn leading_empty_cells(line: &str) -> usize {
    let start = line.chars().take_while(|&character| is_separator(character));
    start.filter(|character| matches!(character, ',' | ';' | '\t')).count()
}
