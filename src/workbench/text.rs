//! Reads the text files in which codes are published: a subspace a line.

use std::borrow::Cow;

use dashu_int::UBig;

use super::list::SubspaceList;
use super::read::{RowFormat, check_digits_fit};
use crate::code::Radix;
use crate::error::{Error, ErrorKind, excerpt};
use crate::field::Symbol;
use crate::linalg::Matrix;
use crate::work::checkpoint;

/// A file's characters.
pub(crate) struct CodeText<'a>(Cow<'a, str>);

/// How much a file holds, known before anything is stored.
#[derive(Default)]
pub(crate) struct Extent {
    pub(crate) subspaces: usize,
    pub(crate) rows: usize,
    /// The most rows on one line, and that line.
    pub(crate) longest: (usize, usize),
}

impl<'a> CodeText<'a> {
    /// Bytes that are no text become U+FFFD, which is harmless in a comment and refused elsewhere.
    pub(crate) fn decode(file: &'a [u8]) -> Self {
        let utf_16 = |unit: fn([u8; 2]) -> u16| {
            let (units, odd_byte) = file.as_chunks();
            let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
            let characters = characters.chain(odd_byte.iter().map(|_| None));
            characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        };
        // A file starts with an ASCII character, so a zero byte beside it tells UTF-16 without a mark.
        Self(match file {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf_16(u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf_16(u16::from_be_bytes),
            _ => String::from_utf8_lossy(file),
        })
    }

    /// The number and the rows of each line that has rows.
    fn subspaces(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = &str> + Clone)> {
        // Spreadsheets add quotes, and joined files have byte-order marks in the middle.
        let separates = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\u{FEFF}');
        let lines = self.0.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
        let rows = lines.map(move |line| {
            checkpoint();
            without_comment(line).split(separates).filter(|row| !row.is_empty())
        });
        (1..).zip(rows).filter(|(_, rows)| rows.clone().next().is_some())
    }

    /// The lines of the subspaces at two positions.
    pub(crate) fn lines_at(&self, [first, second]: [usize; 2]) -> Vec<usize> {
        let mut lines = self.subspaces().map(|(number, _)| number);
        [lines.nth(first), lines.nth(second - first - 1)].into_iter().flatten().collect()
    }

    /// Whether there is text, but no line break, even at its end.
    pub(crate) fn is_one_line(&self) -> bool {
        !self.0.is_empty() && !self.0.contains(['\n', '\r'])
    }

    pub(crate) fn extent(&self) -> Extent {
        self.subspaces().fold(Extent::default(), |extent, (number, rows)| {
            let rows = rows.count();
            let longest = if rows > extent.longest.0 { (rows, number) } else { extent.longest };
            Extent { subspaces: extent.subspaces + 1, rows: extent.rows + rows, longest }
        })
    }

    /// The n of a file of digits, which its first row gives.
    pub(crate) fn first_row_length(&self) -> Result<usize, Error> {
        let Some((number, mut rows)) = self.subspaces().next() else { return Ok(0) };
        let length = rows.next().map_or(0, |row| row.chars().count());
        if length == 1 && rows.next().is_some() {
            let detail = format!(
                "line {number}: the first row has one symbol. Write a row's digits together, as in 1000110 \
                 0100011; for rows that are integers, use rows=packed and give n"
            );
            return Err(Error::new(ErrorKind::InvalidShape, detail));
        }
        Ok(length)
    }

    pub(crate) fn read_into(&self, list: &mut SubspaceList, format: RowFormat) -> Result<(), Error> {
        let (q, n) = (list.space.q(), list.space.n);
        if format == RowFormat::Digits {
            check_digits_fit("rows", q)?;
        }
        let end = Radix(q).power(n);
        for (number, rows) in self.subspaces() {
            let mut matrix = Matrix::zero(q, rows.clone().count(), n);
            for (row, text) in rows.enumerate() {
                let read = match format {
                    _ if !text.bytes().all(|byte| byte.is_ascii_digit()) => {
                        let rule = "must have only the digits 0 to 9; a comment starts with \"# \"";
                        Err((ErrorKind::InvalidValue, rule.to_owned()))
                    }
                    RowFormat::Packed => read_packed(text, &end, &mut matrix, row),
                    RowFormat::Digits | RowFormat::Symbols => read_digits(text, &mut matrix, row),
                };
                read.map_err(|(kind, rule)| {
                    Error::new(kind, format!("line {number}: the row {:?} {rule}", excerpt(text)))
                })?;
            }
            list.push(matrix)?;
        }
        Ok(())
    }
}

/// A spreadsheet's error starts with `#` too, but stands where a row was lost.
fn without_comment(line: &str) -> &str {
    const ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!"];
    match line.split_once('#') {
        Some((rows, comment)) if !ERRORS.iter().any(|error| comment.starts_with(error)) => rows,
        _ => line,
    }
}

type BrokenRule = (ErrorKind, String);

fn read_digits(text: &str, matrix: &mut Matrix, row: usize) -> Result<(), BrokenRule> {
    let (q, n) = (matrix.order(), matrix.columns());
    if text.len() != n {
        return Err((ErrorKind::InvalidShape, format!("has {} symbols, but n = {n}", text.len())));
    }
    for (column, symbol) in text.bytes().map(|byte| byte - b'0').enumerate() {
        if u32::from(symbol) >= q {
            return Err((
                ErrorKind::InvalidValue,
                format!("has the symbol {symbol}, which is not below q = {q}"),
            ));
        }
        matrix.set(row, column, symbol.into());
    }
    Ok(())
}

/// `end` is q^n.
fn read_packed(text: &str, end: &UBig, matrix: &mut Matrix, row: usize) -> Result<(), BrokenRule> {
    let (q, n) = (matrix.order(), matrix.columns());
    let too_large = || (ErrorKind::InvalidValue, format!("must be below q^n = {q}^{n}"));
    if let Ok(mut number) = text.parse::<u64>() {
        for column in 0..n {
            if number == 0 {
                break;
            }
            matrix.set(row, column, (number % u64::from(q)) as Symbol);
            number /= u64::from(q);
        }
        return if number == 0 { Ok(()) } else { Err(too_large()) };
    }
    // A symbol is worth at most five decimal digits, so a longer number need not be converted.
    let digits = Some(text.trim_start_matches('0')).filter(|digits| digits.len() <= 5 * n);
    let number = digits.and_then(|digits| digits.parse().ok()).filter(|number| number < end);
    matrix.row_mut(row).copy_from_slice(Radix(q).digits(&number.ok_or_else(too_large)?, 1, n).row(0));
    Ok(())
}
