//! Walking JSON without building a tree. Each value is cut out as text, so numbers keep every
//! digit, and nothing is allocated for what is ignored or refused.

use std::borrow::Cow;
use std::fmt::Display;

use axum::http::StatusCode;

use super::syntax::{Cursor, MAX_DEPTH};
use crate::error::excerpt;
use crate::http::problem::{Problem, collect_items};

const MAX_MEMBERS: usize = 256;

pub(super) fn not_json(why: impl Display) -> Problem {
    Problem::new(StatusCode::BAD_REQUEST, "invalid_json", format!("the body is not JSON: {why}"))
}

/// A JSON value as valid text, and what to call it in an error.
#[derive(Clone, Copy)]
pub(in crate::http) struct Value<'a> {
    pub(super) name: &'static str,
    pub(super) text: &'a str,
}

impl<'a> Value<'a> {
    pub(super) fn must_be(self, expected: impl Display) -> String {
        format!("{} must be {expected}, not {}", self.name, excerpt(self.text))
    }

    pub(in crate::http) fn string(self) -> Result<Cow<'a, str>, Problem> {
        match self.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => Ok(plain.into()),
            Some(_) => serde_json::from_str(self.text)
                .map(Cow::Owned)
                .map_err(|_| Problem::value(self.must_be("valid Unicode"))),
            None => Err(Problem::shape(self.must_be("a string"))),
        }
    }

    /// An array's items, however many.
    pub(super) fn parts(self, name: &'static str) -> Option<impl Iterator<Item = Self>> {
        let mut cursor = Cursor::new(self.text);
        cursor.take(b'[')?;
        Some(std::iter::from_fn(move || {
            cursor.take(b',');
            cursor.value().map(|text| Value { name, text })
        }))
    }

    pub(in crate::http) fn object(self) -> Result<Object<'a>, Problem> {
        Object::read(self.text).unwrap_or_else(|| Err(Problem::shape(self.must_be("an object"))))
    }

    /// The items of an array, each called `item`. `limit` is a setting's name and value.
    pub(in crate::http) fn items(
        self,
        item: &'static str,
        limit: (&str, usize),
    ) -> Result<Vec<Self>, Problem> {
        let mut parts = self.parts(item).ok_or_else(|| Problem::shape(self.must_be("an array")))?;
        let items = parts.by_ref().take(limit.1).collect();
        match parts.next() {
            Some(_) => Err(Problem::limit(format_args!("the number of {}", self.name), limit.0, limit.1)),
            None => Ok(items),
        }
    }

    /// Reads each of [`Self::items`].
    pub(in crate::http) fn list<T>(
        self,
        item: &'static str,
        limit: (&str, usize),
        read: impl FnMut(Self) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Problem> {
        collect_items(self.items(item, limit)?.into_iter().map(read))
    }
}

/// An object's members, none of them twice.
pub(in crate::http) struct Object<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Object<'a> {
    /// Reads a whole body.
    pub(in crate::http) fn parse(text: &'a str) -> Result<Self, Problem> {
        Self::read(text).unwrap_or_else(|| match serde_json::from_str::<serde::de::IgnoredAny>(text) {
            Ok(_) if Cursor::new(text).value().is_none() => {
                Err(Problem::limit("the nesting of brackets", "max_depth", MAX_DEPTH as usize))
            }
            Ok(_) => Value { name: "the body", text: text.trim() }.object(),
            Err(_) if text.trim().is_empty() => Err(not_json("it is empty")),
            Err(error) => Err(not_json(error)),
        })
    }

    /// `None` if the text is anything but one object in valid JSON.
    fn read(text: &'a str) -> Option<Result<Self, Problem>> {
        let (mut cursor, mut object) = (Cursor::new(text), Ok(Self(Vec::new())));
        cursor.take(b'{')?;
        let mut more = cursor.peek()? != b'}';
        while more {
            let name = cursor.value().filter(|name| name.starts_with('"'))?;
            let value = cursor.take(b':').and_then(|()| cursor.value())?;
            object = object.and_then(|object| {
                object.with(Value { name: "a member's name", text: name }.string()?, value)
            });
            more = cursor.take(b',').is_some();
        }
        cursor.take(b'}')?;
        cursor.peek().is_none().then_some(object)
    }

    fn with(mut self, name: Cow<'a, str>, value: &'a str) -> Result<Self, Problem> {
        if self.0.iter().any(|(earlier, _)| *earlier == name) {
            let detail = format!("the member \"{}\" is given twice", excerpt(&name));
            return Err(Problem::unprocessable("duplicate_member", detail).within(excerpt(&name)));
        }
        if self.0.len() == MAX_MEMBERS {
            return Err(Problem::limit("the number of an object's members", "max_members", MAX_MEMBERS));
        }
        self.0.push((name, value));
        Ok(self)
    }

    /// Refuses any other member.
    pub(in crate::http) fn only(self, known: &[&str]) -> Result<Self, Problem> {
        let Some((name, _)) = self.0.iter().find(|(name, _)| !known.contains(&&**name)) else {
            return Ok(self);
        };
        let detail =
            format!("\"{}\" is not a member here; the members are {}", excerpt(name), known.join(", "));
        Err(Problem::unprocessable("unknown_member", detail).within(excerpt(name)))
    }

    fn get(&self, name: &'static str) -> Option<Value<'a>> {
        let (_, text) = self.0.iter().find(|(key, text)| key == name && *text != "null")?;
        Some(Value { name, text })
    }

    /// Which of `names`, which exclude each other, is given.
    pub(in crate::http) fn one_of(&self, names: &[&'static str]) -> Result<Option<&'static str>, Problem> {
        let mut given = names.iter().copied().filter(|name| self.get(name).is_some());
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                let detail =
                    format!("{first} and {second} are both given; give only one of {}", names.join(", "));
                Err(Problem::unprocessable("duplicate_member", detail).within(second))
            }
            (first, _) => Ok(first),
        }
    }

    /// `null` counts as absent.
    pub(in crate::http) fn optional<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(Value<'a>) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.get(name).map(read).transpose().map_err(|problem| problem.within(name))
    }

    pub(in crate::http) fn required<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(Value<'a>) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        self.optional(name, read)?.ok_or_else(|| {
            // A pipeline hands one step's error to the next step; say what went wrong first.
            let upstream = self.get("status").and(self.get("detail")).map(|detail| {
                format!(
                    ": the body is an earlier request's error, {}",
                    detail.text.chars().take(400).collect::<String>()
                )
            });
            let detail = format!("the member {name} is required{}", upstream.unwrap_or_default());
            Problem::unprocessable("missing_member", detail).within(name)
        })
    }
}
