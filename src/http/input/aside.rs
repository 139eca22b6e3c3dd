//! Keeps plain rows away from serde_json.
//!
//! It goes over a `RawValue` twice, and each time takes longer over a small basis than the decoder
//! does. So one quick pass checks rows of plain integers and sets them aside, and serde_json reads an
//! outline of the body with a stand-in for each. One valid value replaces another, so the outline is
//! JSON exactly if the body is. Rows in any other form stay where they are.

use std::ops::Range;

/// The members that hold rows. The last quote can only close a string, so what follows is in none.
const MEMBERS: [&str; 4] = ["\"basis\"", "\"coefficients\"", "\"a\"", "\"b\""];
/// As deep as the rows that it stands for.
const STAND_IN: &str = "[[\"…\"]]";
/// Shorter rows would take more memory aside than in the text.
const LEAST_BYTES: usize = 64;

/// A body, and where its plain rows are.
pub(super) struct Aside {
    pub(super) body: String,
    /// The address of each stand-in in the outline, ascending, and its rows' place in the body.
    places: Vec<(usize, Range<usize>)>,
}

impl Aside {
    /// The place of the rows that this part of the outline stands for, if it is a stand-in.
    pub(super) fn place(&self, part: &str) -> Option<Range<usize>> {
        let found = self.places.binary_search_by_key(&part.as_ptr().addr(), |(address, _)| *address);
        Some(self.places[found.ok()?].1.clone())
    }
}

/// Gives the outline, which must not grow afterwards. A body without plain rows is its own.
pub(super) fn set_rows_aside(body: String) -> (String, Option<Aside>) {
    let (mut outline, mut places) = (String::new(), Vec::new());
    let (mut copied, mut at) = (0, 0);
    while let Some(colon) = memchr::memchr(b':', &body.as_bytes()[at..]).map(|offset| at + offset) {
        at = colon + 1;
        if !MEMBERS.iter().any(|member| body[..colon].ends_with(member)) {
            continue;
        }
        let value = body.as_bytes()[at..].trim_ascii_start();
        if let Some(length) = length_of_plain_rows(value).filter(|&length| length >= LEAST_BYTES) {
            let start = body.len() - value.len();
            outline.reserve(start - copied + 2 * STAND_IN.len());
            outline.push_str(&body[copied..start]);
            places.push((outline.len(), start..start + length));
            outline.push_str(STAND_IN);
            (copied, at) = (start + length, start + length);
        }
    }
    if places.is_empty() {
        return (body, None);
    }
    outline.push_str(&body[copied..]);
    places.iter_mut().for_each(|(offset, _)| *offset += outline.as_ptr().addr());
    (outline, Some(Aside { body, places }))
}

/// The states of an automaton for non-empty rows of plain integers. Each is a shift within a `u64`.
const FAILED: u64 = 0;
const ENDED: u64 = 6;
const BEFORE_ROW: u64 = 12;
const BEFORE_SYMBOL: u64 = 18;
const IN_DIGITS: u64 = 24;
const AFTER_SYMBOL: u64 = 30;
const AFTER_ROW: u64 = 36;

const fn next_state(state: u64, byte: u8) -> u64 {
    match (state, byte) {
        (ENDED, _) | (AFTER_ROW, b']') => ENDED,
        (BEFORE_SYMBOL, b'0') | (IN_DIGITS, b' ' | b'\t' | b'\r' | b'\n') => AFTER_SYMBOL,
        (_, b' ' | b'\t' | b'\r' | b'\n') => state,
        (BEFORE_ROW, b'[') | (IN_DIGITS | AFTER_SYMBOL, b',') => BEFORE_SYMBOL,
        (BEFORE_SYMBOL | IN_DIGITS, b'0'..=b'9') => IN_DIGITS,
        (IN_DIGITS | AFTER_SYMBOL, b']') => AFTER_ROW,
        (AFTER_ROW, b',') => BEFORE_ROW,
        _ => FAILED,
    }
}

/// For each byte, the next state of every state, so that a step is one shift and no branch.
static STEPS: [u64; 256] = {
    let (mut steps, mut at) = ([0; 256], 0);
    while at < 256 * 7 {
        let (byte, state) = (at / 7, at as u64 % 7 * 6);
        steps[byte] |= next_state(state, byte as u8) << state;
        at += 1;
    }
    steps
};

/// The length of the plain rows that `text` starts with.
fn length_of_plain_rows(text: &[u8]) -> Option<usize> {
    // A shift looks at the low six bits alone, so the mask costs no time between steps.
    let step = |state: u64, byte: &u8| STEPS[usize::from(*byte)] >> (state & 63);
    let is_over = |state: u64| state & 63 <= ENDED;
    let (mut state, mut rest) = (BEFORE_ROW, text.strip_prefix(b"[")?);
    // Neither end is ever left, so it is enough to look after each run.
    while let Some((run, after)) = rest.split_first_chunk::<16>()
        && let next = run.iter().fold(state, step)
        && !is_over(next)
    {
        (state, rest) = (next, after);
    }
    while !is_over(state) {
        state = step(state, rest.split_off_first()?);
    }
    (state & 63 == ENDED).then_some(text.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, from_str, from_value, json};

    use super::*;

    #[test]
    fn exactly_the_rows_that_serde_json_reads_are_set_aside() {
        let (pieces, mut count) = (["[", "]", ",", "0", "17", "],[", " ", "\""], 0);
        for length in 0..=5 {
            for number in 0..pieces.len().pow(length) {
                let middle = (0..length).map(|place| pieces[number / pieces.len().pow(place) % pieces.len()]);
                // The first row's length moves the rest across the ends of the runs.
                let first = "1,".repeat(LEAST_BYTES / 2 + number % 11);
                let rows = format!("[[{first}0],\r\n\t[{}]]", middle.collect::<String>());
                let body = format!("{{\"basis\": {rows}, \"more\": \"than one run of bytes\"}}");
                let (outline, aside) = set_rows_aside(body.clone());
                let [before, after] = [&body, &outline].map(|text| from_str::<Value>(text).ok());
                assert_eq!(before.is_some(), after.is_some(), "{body}");
                let read = before.and_then(|body| from_value::<Vec<Vec<u64>>>(body["basis"].clone()).ok());
                let is_plain = read.is_some_and(|rows| rows.iter().all(|row| !row.is_empty()));
                let place = after.and(aside).and_then(|aside| aside.place(&outline["{\"basis\": ".len()..]));
                assert_eq!(place.map(|place| &body[place]), is_plain.then_some(&*rows), "{body}");
                count += usize::from(is_plain);
            }
        }
        assert!(count > 100);
    }

    #[test]
    fn rows_inside_a_string_are_text() {
        let rows = json!(vec![[0; 24]; 8]);
        for text in [format!("\"basis\":{rows}"), format!(":{rows}"), format!("é\"a\": {rows}")] {
            let body = json!({ "basis": text, "text": text, "b": [text] }).to_string();
            assert!(set_rows_aside(body.clone()).1.is_none(), "{body}");
        }
    }
}
