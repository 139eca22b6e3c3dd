//! Walking JSON without building a tree. serde_json checks the syntax and cuts out each value's
//! text, so numbers keep every digit, and nothing is allocated for what is ignored or refused.

use std::borrow::Cow;
use std::fmt::{self, Display};

use axum::http::StatusCode;
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::excerpt;
use crate::http::problem::Problem;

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

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Value<'a> {
    pub(super) fn must_be(self, expected: impl Display) -> String {
        format!("{} must be {expected}, not {}", self.name, excerpt(self.text))
    }

    pub(in crate::http) fn string(self) -> Result<Cow<'a, str>, Problem> {
        match self.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => Ok(plain.into()),
            Some(_) => serde_json::from_str(self.text)
                .map(|Text(text)| text)
                .map_err(|_| Problem::value(self.must_be("valid Unicode"))),
            None => Err(Problem::shape(self.must_be("a string"))),
        }
    }

    pub(in crate::http) fn object(self) -> Result<Object<'a>, Problem> {
        Object::read(self.text).unwrap_or_else(|_| Err(Problem::shape(self.must_be("an object"))))
    }

    /// The items of an array, each called `item`. `limit` is a setting's name and value.
    pub(in crate::http) fn items(
        self,
        item: &'static str,
        limit: (&str, usize),
    ) -> Result<Vec<Self>, Problem> {
        let items = serde_json::Deserializer::from_str(self.text)
            .deserialize_seq(Items { name: item, most: limit.1 });
        match items {
            Ok(items) => Ok(items),
            Err(_) if self.text.starts_with('[') => {
                Err(Problem::limit(format_args!("the number of {}", self.name), limit.0, limit.1))
            }
            Err(_) => Err(Problem::shape(self.must_be("an array"))),
        }
    }

    /// Reads each of [`Self::items`].
    pub(in crate::http) fn list<T>(
        self,
        item: &'static str,
        limit: (&str, usize),
        mut read: impl FnMut(Self) -> Result<T, Problem>,
    ) -> Result<Vec<T>, Problem> {
        let items = self.items(item, limit)?.into_iter().enumerate();
        items.map(|(position, item)| read(item).map_err(|problem| problem.within(position))).collect()
    }
}

/// An object's members, none of them twice.
pub(in crate::http) struct Object<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Object<'a> {
    /// Reads a whole body.
    pub(in crate::http) fn parse(text: &'a str) -> Result<Self, Problem> {
        Self::read(text).unwrap_or_else(|_| match serde_json::from_str::<&RawValue>(text) {
            Ok(value) => Value { name: "the body", text: value.get() }.object(),
            Err(_) if text.trim().is_empty() => Err(not_json("it is empty")),
            Err(error) => Err(not_json(error)),
        })
    }

    fn read(text: &'a str) -> serde_json::Result<Result<Self, Problem>> {
        let mut deserializer = serde_json::Deserializer::from_str(text);
        let object = deserializer.deserialize_map(Members)?;
        deserializer.end().map(|()| object)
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

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Result<Object<'a>, Problem>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut members: Vec<(Cow<'a, str>, &'a str)> = Vec::new();
        while let Some((Text(name), value)) = map.next_entry::<_, &RawValue>()? {
            let problem = if members.iter().any(|(earlier, _)| *earlier == name) {
                let detail = format!("the member \"{}\" is given twice", excerpt(&name));
                Problem::unprocessable("duplicate_member", detail).within(excerpt(&name))
            } else if members.len() == MAX_MEMBERS {
                Problem::limit("the number of an object's members", "max_members", MAX_MEMBERS)
            } else {
                members.push((name, value.get()));
                continue;
            };
            while map.next_entry::<de::IgnoredAny, de::IgnoredAny>()?.is_some() {}
            return Ok(Err(problem));
        }
        Ok(Ok(Object(members)))
    }
}

struct Items {
    name: &'static str,
    most: usize,
}

impl<'a> Visitor<'a> for Items {
    type Value = Vec<Value<'a>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = seq.next_element::<&RawValue>()? {
            if items.len() == self.most {
                return Err(de::Error::custom("too many items"));
            }
            items.push(Value { name: self.name, text: item.get() });
        }
        Ok(items)
    }
}
