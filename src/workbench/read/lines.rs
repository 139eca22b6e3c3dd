//! Reads a file line by line. A line is blank, a line of a table, the start of a list, or text.

use super::brackets::SAGE_SPACE;
use super::entry::{self, is_integer, is_separator};
use super::scanner::{Contents, Position, Scanner};
use super::table::Boundary;
use super::warnings::bad_value;
use super::{RowFormat, cells};
use crate::error::{Error, excerpt};
use crate::work::checkpoint;

/// GAP breaks a line before it passes this many characters.
const GAP_WIDTH: usize = 78;
/// In bytes. It has room to name the columns of the longest row.
const LONGEST_HEADING: usize = 1 << 16;
/// Further lines of text share one warning.
const MOST_QUOTED_LINES: usize = 5;

impl<'a> Scanner<'a> {
    pub(super) fn scan(mut self) -> Result<Contents, Error> {
        let mut skipped = 0;
        while !self.rest().is_empty() {
            checkpoint();
            if self.take_plain_line() {
                continue;
            }
            if !self.take_export()? {
                self.take_line(&mut skipped)?;
            }
            self.advance(self.rest_of_line().len());
            self.take("\n");
        }
        Ok(self.contents)
    }

    /// Reads a line of integers and spaces that ends in a digit, as most lines of a large file are. No other
    /// rule applies to it, unless GAP may have wrapped it.
    fn take_plain_line(&mut self) -> bool {
        let length = self.rest().bytes().take_while(|&byte| byte.is_ascii_digit() || byte == b' ').count();
        let (line, rest) = self.rest().split_at(length);
        let is_plain =
            matches!((line.as_bytes(), rest.as_bytes()), ([.., b'0'..=b'9'], [b'\n', b'0'..=b'9', ..]));
        if !is_plain || length == GAP_WIDTH {
            return false;
        }
        let number = self.line();
        self.contents.table.open(number, false);
        line.split_ascii_whitespace().for_each(|entry| self.contents.table.push(entry));
        self.position = Position { rest: &rest[1..], breaks: self.position.breaks + 1 };
        true
    }

    fn take_line(&mut self, skipped: &mut usize) -> Result<(), Error> {
        let whole = self.rest_of_line();
        let line = whole
            .find('#')
            .filter(|&at| entry::starts_comment(&whole[at..]))
            .map_or(whole, |at| &whole[..at]);
        if line.chars().all(is_separator) || is_rule(line) {
            self.contents.table.pass(Boundary::Gap);
            return Ok(());
        }
        let start = self.position;
        let runs = self.contents.table.runs.len();
        let warnings = self.contents.warnings.count();
        let generator = self.contents.stated.generator.clone();
        let outcome = if starts_list(line) { self.take_lists() } else { self.take_cells(line) };
        let Err(error) = outcome else { return Ok(()) };
        self.contents.table.truncate(runs);
        if self.position.breaks > start.breaks || !is_text(line) || !self.text_may_stand_here(line) {
            return Err(error);
        }
        // A title's first word may have passed for an index, or for a field's generator.
        self.position = start;
        self.contents.warnings.truncate(warnings);
        self.contents.stated.generator = generator;
        self.skip_text(line, error, skipped);
        Ok(())
    }

    /// Among the entries, text must look like a heading. Anything else may be a line that was damaged.
    fn text_may_stand_here(&self, line: &str) -> bool {
        let Contents { table, heading, .. } = &self.contents;
        let letters = |text: &str| text.replace(|character: char| !character.is_alphabetic(), "");
        table.runs.is_empty()
            || (table.pending == Boundary::Gap
                && line.trim_start_matches(is_separator).starts_with(char::is_alphabetic))
            || line.trim_end().ends_with(':')
            || heading.as_deref().is_some_and(|heading| letters(heading) == letters(line))
    }

    fn skip_text(&mut self, line: &str, why: Error, skipped: &mut usize) {
        let number = self.line();
        let contents = &mut self.contents;
        if *skipped < MOST_QUOTED_LINES {
            contents.warnings.guess(number, format_args!("{:?} is skipped as a title", excerpt(line.trim())));
        } else if *skipped == MOST_QUOTED_LINES {
            contents.warnings.guess(number, "this title is skipped too, and so are any later ones");
        }
        *skipped += 1;
        if contents.table.runs.is_empty() {
            contents.heading = (line.len() <= LONGEST_HEADING).then(|| line.to_owned());
        }
        contents.first_skipped.get_or_insert(why);
        contents.table.pass(Boundary::Gap);
    }

    /// Reads a line of a table as one run, or as the rest of the last.
    fn take_cells(&mut self, line: &'a str) -> Result<(), Error> {
        let number = self.line();
        let unmarked = cells::without_marks(line, self.options.rows == Some(RowFormat::Digits));
        if let Some(cell) = unmarked.as_ref().and_then(|unmarked| unmarked.doubtful) {
            self.guess_once(
                "thousands",
                format_args!("{:?} is read as one number, in groups of three digits", excerpt(cell)),
            );
        }
        let (is_named, entries) = without_name(unmarked.as_ref().map_or(line, |unmarked| &unmarked.line));
        if self.contents.table.runs.is_empty() && is_all_names(entries) {
            return Err(bad_value(number, format!("{:?} has no numbers", excerpt(line))));
        }
        let run = self.contents.table.open(number, false);
        run.is_named = is_named;
        run.empty_cells = cells::leading_empty_cells(line).try_into().unwrap_or(u8::MAX);
        tokens(entries).try_for_each(|token| self.push_entry(token))?;
        self.follow_wrapping(line)
    }

    /// GAP wraps what it prints piece by piece with no backslash: between two rows, or within one of digits.
    fn follow_wrapping(&mut self, mut line: &'a str) -> Result<(), Error> {
        let mut keeps_rows_whole = true;
        while line.len() <= GAP_WIDTH {
            let next = self.rest().get(line.len() + 1..).unwrap_or_default();
            let next = next.split('\n').next().unwrap_or_default();
            let first = &next[..next.bytes().take_while(u8::is_ascii_digit).count()];
            if !self.is_cut_within_a_row(line, first) {
                let next_piece = if keeps_rows_whole { first.len() } else { 0 };
                let is_full = line.len() + next_piece >= GAP_WIDTH && !next.is_empty();
                let run = self.contents.table.runs.last_mut().expect("the line is a run");
                run.looks_wrapped = is_full && (line.ends_with([' ', ',']) || next.starts_with(' '));
                break;
            }
            self.advance(line.len() + 1);
            self.contents.table.complete_last(first);
            tokens(&next[first.len()..]).try_for_each(|token| self.push_entry(token))?;
            line = next;
            keeps_rows_whole = false;
        }
        Ok(())
    }

    fn is_cut_within_a_row(&self, line: &str, next_digits: &str) -> bool {
        if line.len() != GAP_WIDTH || self.rest_of_line() != line || next_digits.is_empty() {
            return false;
        }
        let table = &self.contents.table;
        let has_digit_rows = match self.options.rows {
            Some(rows) => rows == RowFormat::Digits,
            None => tokens(line).any(|row| row.len() > 1 && row.starts_with('0')),
        };
        let cut = line.bytes().rev().take_while(u8::is_ascii_digit).count();
        has_digit_rows && cut > 0 && cut + next_digits.len() == table.first_entry(&table.runs[0]).len()
    }
}

fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches(is_separator);
        let token = entry::token(text);
        text = &text[token.len()..];
        Some(token).filter(|token| !token.is_empty())
    })
}

/// Splits off a first cell that is a word, or anything before a colon, if entries follow it.
fn without_name(line: &str) -> (bool, &str) {
    let Some((first, rest)) = line.find([',', ';', '\t', ':']).map(|at| line.split_at(at)) else {
        return (false, line);
    };
    let first = first.trim_matches(entry::is_blank);
    let is_word = || {
        first.starts_with(char::is_alphabetic)
            && is_text(first)
            && entry::normalised(entry::token(first)).is_err()
    };
    let is_name = if rest.starts_with(':') { !first.is_empty() } else { is_word() };
    let has_number = || tokens(&rest[1..]).next().is_some_and(is_integer);
    if is_name && has_number() { (true, &rest[1..]) } else { (false, line) }
}

/// Such as `a,b` or `V1,V2`, each of which alone could be a field's generator.
fn is_all_names(line: &str) -> bool {
    tokens(line)
        .all(|token| token.starts_with(char::is_alphabetic) && token.chars().all(char::is_alphanumeric))
        && !tokens(line).all(|token| matches!(token, "True" | "False"))
}

/// A line drawn across a table, or the fence around a block of Markdown.
fn is_rule(line: &str) -> bool {
    let is_drawn = line.chars().all(|character| "-=_*+:| ".contains(character)) && line.trim().len() >= 3;
    is_drawn || (line.starts_with("```") && !line.contains(' '))
}

fn starts_list(line: &str) -> bool {
    let is_list = |(at, byte): (usize, u8)| {
        matches!(byte, b'[' | b'{' | b'=') || (byte == b'(' && !line[..at].ends_with('Z'))
    };
    line.bytes().enumerate().any(is_list) || line.starts_with(SAGE_SPACE) || line.trim() == "return"
}

/// Whether the line has words, rather than numbers of which one is damaged or missing.
fn is_text(line: &str) -> bool {
    let has_word = line.split(|letter: char| !letter.is_alphabetic()).any(|word| word.chars().count() >= 3);
    let starts_with_letter = line.trim_start_matches(is_separator).starts_with(char::is_alphabetic);
    (has_word || starts_with_letter)
        && !tokens(line).any(|token| entry::is_missing_value(token) || token.contains("Z("))
}
