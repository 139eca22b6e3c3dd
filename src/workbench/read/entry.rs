//! One entry of a file: a symbol or a row, in any of its spellings.

use std::borrow::Cow;

use crate::field::notation;

const NOT_AN_ENTRY: &str =
    "must be a whole number, or a field element such as Z(4)^2 or a + 1; a comment starts with \"# \"";
const ELIDED: &str = "stands for entries that the program left out: have it print them all";
const FRACTION: &str = "has a fraction; if its point separates thousands, save the numbers without it";
const LOST_DIGITS: &str = "is rounded, so it may have lost digits: save the numbers as integers or as text";

/// Below this, a float is exact.
const EXACT_FLOATS: u64 = 1 << 53;

/// Spreadsheets add quotes, and joined files have byte-order marks in the middle.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\'' | '|' | '\u{FEFF}')
}

pub(super) fn is_separator(character: char) -> bool {
    is_blank(character) || matches!(character, ',' | ';')
}

pub(super) fn is_integer(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The token at the start of `text`: at least one character. `Z(4)^2` and `a + 1` are one token each.
pub(super) fn token(text: &str) -> &str {
    let ends_token = |character| {
        is_separator(character) || matches!(character, '[' | ']' | '{' | '}' | '(' | ')' | ':' | '=' | '#')
    };
    let mut end = text.chars().next().map_or(0, char::len_utf8);
    loop {
        end += text[end..].find(ends_token).unwrap_or(text.len() - end);
        let (token, rest) = text.split_at(end);
        if rest.starts_with(" + ") || rest.starts_with(" - ") {
            end += " + ".len();
        } else if let Some(close) = rest.bytes().take(12).position(|byte| byte == b')')
            && token.ends_with('Z')
            && rest.starts_with('(')
        {
            end += close + 1;
        } else {
            return token;
        }
    }
}

/// An integer's digits, with a minus if it has one, or an element without spaces. A refusal is the rule.
pub(super) fn normalised(token: &str) -> Result<Cow<'_, str>, &'static str> {
    match token {
        _ if is_integer(token) => return Ok(token.into()),
        // GAP's Display writes a zero as a dot.
        "." | "False" => return Ok("0".into()),
        "True" => return Ok("1".into()),
        ".." | "..." | "…" => return Err(ELIDED),
        _ => {}
    }
    let unsigned = token.strip_prefix(['-', '−']);
    if let Some(digits) = whole_number(unsigned.unwrap_or(token)) {
        let digits = digits?;
        return Ok(
            if unsigned.is_some() && digits != 0 { format!("-{digits}") } else { digits.to_string() }.into()
        );
    }
    let element = if token.contains(' ') { Cow::from(token.replace(' ', "")) } else { token.into() };
    let has_base =
        notation::terms(&element).try_fold(false, |has_base, term| Some(has_base | term?.base.is_some()));
    if has_base == Some(true) { Ok(element) } else { Err(NOT_AN_ENTRY) }
}

/// The value of such as `1.`, `1.0` or `1.024e+03`, if the text is a number.
fn whole_number(text: &str) -> Option<Result<u64, &'static str>> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if !is_integer(whole) || !(fraction.is_empty() || is_integer(fraction)) {
        return None;
    }
    let exponent: i32 = exponent.parse().ok()?;
    let value: f64 = text.parse().ok()?;
    // R writes 1e+05 only where that is exact, but a spreadsheet rounds to the width of a cell.
    let is_rounded = exponent > fraction.len() as i32 && text.contains(['.', 'E']);
    Some(if value.fract() != 0.0 && value.is_finite() {
        Err(FRACTION)
    } else if is_rounded || value >= EXACT_FLOATS as f64 {
        Err(LOST_DIGITS)
    } else {
        Ok(value as u64)
    })
}

/// What programs write where a value is missing.
pub(super) fn is_missing_value(token: &str) -> bool {
    let names = ["nan", "na", "n/a", "<na>", "inf", "none", "null", "fail"];
    token.starts_with('#') || names.iter().any(|name| token.eq_ignore_ascii_case(name))
}

/// A spreadsheet's error starts with `#` too, but stands where a value was lost.
pub(super) fn starts_comment(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!"];
    text.strip_prefix('#').is_some_and(|comment| !ERRORS.iter().any(|error| comment.starts_with(error)))
}
