//! A body as JSON, read by serde_json in one pass.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::aside::{Aside, set_rows_aside};
use super::encoding::decode_text;
use super::list::Object;
use super::members;
use super::reading::{ASIDE, FAILED_AT, LIST_LIMIT, Limit};
use crate::http::problem::Problem;
use crate::work::OnExit;

/// Brackets within a member of the body.
const MAX_DEPTH: usize = 128;

/// The text of a body. What is read from it may borrow from it.
pub(crate) struct Json {
    /// The body, or its outline if rows have been set aside.
    text: String,
    aside: Option<Arc<Aside>>,
}

impl Json {
    pub(crate) fn new(body: Vec<u8>) -> Result<Self, Problem> {
        let (text, aside) = set_rows_aside(decode_text(body)?);
        Ok(Self { text, aside: aside.map(Arc::new) })
    }

    pub(super) fn without_rows(text: String) -> Self {
        Self { text, aside: None }
    }

    /// Reads a struct that holds no `List`.
    pub(crate) fn read<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Problem> {
        self.read_lists(("max_items", 0))
    }

    /// Reads a struct whose `List`s are bounded by `limit`, a setting's name and value.
    pub(crate) fn read_lists<'a, T: Deserialize<'a>>(&'a self, limit: Limit) -> Result<T, Problem> {
        LIST_LIMIT.set(limit);
        let Some(aside) = &self.aside else { return read(&self.text) };
        ASIDE.set(Some(Arc::clone(aside)));
        let _forget = OnExit(|| drop(ASIDE.take()));
        // A fault is told with the places and the words of the body itself.
        read(&self.text).or_else(|_| read(&aside.body))
    }
}

fn read<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Problem> {
    check_outside(text)?;
    let mut parser = serde_json::Deserializer::from_str(text);
    let outcome = parser.deserialize_map(Body(PhantomData));
    match outcome.and_then(|outcome| parser.end().map(|()| outcome)) {
        Ok(outcome) => outcome.map_err(|problem| quote_earlier_error(text, problem)),
        Err(error) => Err(wrong_kind(text, error)),
    }
}

struct Body<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Body<T> {
    type Value = Result<T, Problem>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        members::read(map)
    }
}

/// Refuses a text that is too deep, or no object. One copy of this serves every type of body.
fn check_outside(text: &str) -> Result<(), Problem> {
    if is_too_deep(text.as_bytes()) {
        return Err(explain(text, Problem::limit("the nesting of brackets", "max_depth", MAX_DEPTH)));
    }
    if text.trim_ascii_start().starts_with('{') {
        return Ok(());
    }
    let mut parser = serde_json::Deserializer::from_str(text);
    match Object::<IgnoredAny>("the body", PhantomData).deserialize(&mut parser) {
        Ok(outcome) => outcome.map(drop).map_err(|problem| explain(text, problem)),
        Err(error) => Err(wrong_kind(text, error)),
    }
}

#[cold]
fn wrong_kind(text: &str, error: serde_json::Error) -> Problem {
    let problem = Problem::shape(format!("a value is of the wrong kind: {error}"));
    explain(text, FAILED_AT.take().into_iter().fold(problem, Problem::within))
}

/// A fault in the syntax is told before any other.
#[cold]
fn explain(text: &str, otherwise: Problem) -> Problem {
    match serde_json::from_str::<IgnoredAny>(text) {
        Ok(_) => otherwise,
        Err(_) if text.trim().is_empty() => Problem::not_json("it is empty"),
        Err(error) if error.is_eof() => Problem::not_json(error),
        Err(error) => Problem::not_json(format_args!("{error}, at {}", word_at(text, &error))),
    }
}

/// What the parser stopped at, such as `NaN` or the start of a comment.
fn word_at(text: &str, error: &serde_json::Error) -> String {
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = &line[line.floor_char_boundary(error.column().saturating_sub(1))..];
    let mut letters = rest.chars();
    let first = letters.next().into_iter();
    let word = first.chain(letters.take_while(|letter| !" \r,:]}\"".contains(*letter)).take(20));
    format!("{:?}", word.collect::<String>())
}

/// A pipeline hands one step's error to the next step; this says what went wrong first.
#[cold]
fn quote_earlier_error(text: &str, problem: Problem) -> Problem {
    #[derive(Deserialize)]
    struct Earlier<'a> {
        #[serde(rename = "status")]
        _status: IgnoredAny,
        #[serde(borrow)]
        detail: &'a RawValue,
    }
    match problem.has_code("missing_member").then(|| serde_json::from_str(text)) {
        Some(Ok(Earlier { detail, .. })) => {
            let detail: String = detail.get().chars().take(400).collect();
            problem.with_hint(&format!("the body is an earlier request's error, {detail}"))
        }
        _ => problem,
    }
}

fn is_too_deep(text: &[u8]) -> bool {
    let limit = MAX_DEPTH + usize::from(text.trim_ascii_start().starts_with(b"{"));
    // Counting 64 bytes at a time, strings and all, clears nearly every body at no cost to speak of.
    // Setting bit 5 turns a square bracket into a curly one.
    let count =
        |run: &[u8; 64], curly: u8| run.iter().map(|byte| u8::from(byte | 32 == curly)).sum::<u8>() as usize;
    let (runs, tail) = text.as_chunks();
    let rough = runs.iter().try_fold(0, |depth, run| {
        let most = depth + count(run, b'{');
        (most <= limit).then(|| most.saturating_sub(count(run, b'}')))
    });
    if rough.is_some_and(|depth| depth + tail.len() <= limit) {
        return false;
    }
    let (mut depth, mut quoted, mut escaped) = (0usize, false, false);
    text.iter().any(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > limit
    })
}
