//! Cutting JSON that serde_json has checked into its parts.
//!
//! `RawValue` would check each part again, twice at each level. For a batch of small bases that takes
//! twice as long as all the rest.

use memchr::{memchr2, memchr3};

/// The items of an array, or the names and values of an object in turn. Anything else has no parts.
pub(super) fn parts(json: &str) -> impl Iterator<Item = &str> {
    let mut rest = json.strip_prefix(['[', '{']).unwrap_or_default();
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_separator);
        let part = first_value(rest)?;
        rest = &rest[part.len()..];
        Some(part)
    })
}

/// The value that `text` starts with, unless it starts with a closing bracket.
pub(super) fn first_value(text: &str) -> Option<&str> {
    let bytes = text.as_bytes();
    let length = match bytes.first()? {
        b']' | b'}' => return None,
        b'"' => end_of_string(bytes, 1)?,
        b'[' => end_of_brackets(bytes, b'[', b']')?,
        b'{' => end_of_brackets(bytes, b'{', b'}')?,
        _ => text.find(|letter| is_separator(letter) || matches!(letter, ']' | '}')).unwrap_or(text.len()),
    };
    text.get(..length)
}

fn is_separator(letter: char) -> bool {
    matches!(letter, ',' | ':' | ..=' ')
}

/// The position after the closing quote of the string that `at` is in.
fn end_of_string(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// Brackets of the other kind are balanced between these, so they need no counting.
fn end_of_brackets(bytes: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1;
    let mut at = 1;
    while depth > 0 {
        at += memchr3(open, close, b'"', &bytes[at..])? + 1;
        match bytes[at - 1] {
            b'"' => at = end_of_string(bytes, at)?,
            bracket if bracket == open => depth += 1,
            _ => depth -= 1,
        }
    }
    Some(at)
}

#[cfg(test)]
#[test]
fn the_parts_are_those_that_serde_json_finds() {
    use std::collections::BTreeMap;

    use serde_json::from_str;
    use serde_json::value::RawValue;

    let pieces = ["[", "]", "{\"k\":", "}", ",", "-1e2", " \n", "\"", "\\", "é"];
    let mut valid = 0;
    for length in 0..=6 {
        for number in 0..pieces.len().pow(length) {
            let piece = |place| pieces[number / pieces.len().pow(place) % pieces.len()];
            let inside: String = (0..length).map(piece).collect();
            let array = format!("[{inside}]");
            let Ok(items) = from_str::<Vec<&RawValue>>(&array) else { continue };
            assert!(parts(&array).eq(items.iter().map(|item| item.get())), "{array}");
            let object = format!("{{ \"a\" :{inside}, \"b\\\"\":{array}}}");
            if let Ok(members) = from_str::<BTreeMap<String, &RawValue>>(&object) {
                let values = parts(&object).skip(1).step_by(2);
                assert!(values.eq(members.values().map(|value| value.get())), "{object}");
            }
            valid += 1;
        }
    }
    assert!(valid > 1000);
}
