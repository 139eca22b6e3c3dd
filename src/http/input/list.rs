//! Arrays, refused at their limit before more is allocated. One item may stand for an array of one,
//! which is how MATLAB and R write it.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::members;
use super::reading::{LIST_LIMIT, Limit, MEMBER, failed_within, lenient, refuse};
use super::value::Value;
use crate::error::excerpt;
use crate::http::problem::{Problem, collect_items};
use crate::work::{self, checkpoint};

/// An array of objects, each read as a `T`. `Json::read_lists` sets its limit.
pub(crate) struct List<T> {
    name: &'static str,
    /// The items before the first that was refused.
    items: Vec<T>,
    /// Told only if the work finds no fault in an earlier item.
    refusal: Option<Problem>,
    length: usize,
    /// The one item came without brackets, so a pointer has no position for it.
    bare: bool,
}

impl<T: Send> List<T> {
    /// The member that holds the list.
    pub(crate) fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    /// Works on each item, on all spare cores. The first problem is placed within its item.
    pub(crate) fn map<R: Send>(
        self,
        each: impl Fn(T) -> Result<R, Problem> + Sync,
    ) -> Result<Vec<R>, Problem> {
        Ok(self.map_runs(1, each, |mut run| run.pop())?.into_iter().flatten().collect())
    }

    /// [`Self::map`], with each run of `run_length` results made into one by the core that has it.
    pub(crate) fn map_runs<R, J: Send>(
        self,
        run_length: usize,
        each: impl Fn(T) -> Result<R, Problem> + Sync,
        join: impl Fn(Vec<R>) -> J + Sync,
    ) -> Result<Vec<J>, Problem> {
        let Self { name, items, refusal, bare, .. } = self;
        let place =
            |at: usize, problem: Problem| if bare { problem } else { problem.within(at) }.within(name);
        let (sound, mut items) = (items.len(), items.into_iter().enumerate());
        let runs = (0..sound.div_ceil(run_length)).map(|_| items.by_ref().take(run_length).collect());
        let joined = work::map(runs, |run: Vec<(usize, T)>| {
            let results = run.into_iter().map(|(at, item)| each(item).map_err(|problem| place(at, problem)));
            results.collect::<Result<_, _>>().map(&join)
        });
        joined.into_iter().chain(refusal.map(|problem| Err(place(sound, problem)))).collect()
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, limit) = (MEMBER.get(), LIST_LIMIT.get());
        let mut list = Self { name, items: Vec::new(), refusal: None, length: 0, bare: false };
        match (Finder { list: Some(&mut list) }).deserialize(deserializer)? {
            Found::Array if list.length > limit.1 => Err(refuse(too_many(name, limit))),
            Found::Array => Ok(list),
            Found::Object(Ok(item)) => Ok(Self { items: vec![item], length: 1, bare: true, ..list }),
            Found::Object(Err(problem)) => {
                let why = problem.detail();
                Err(refuse(Problem::shape(format!("{name} must be an array, or else one item, but {why}"))))
            }
            Found::Scalar(text) if text == "null" => Err(refuse(Problem::missing(name))),
            Found::Scalar(text) => {
                Err(refuse(Problem::shape(format!("{name} must be an array, not {text}"))))
            }
        }
    }
}

fn too_many(name: &str, (setting, limit): Limit) -> Problem {
    Problem::limit(format_args!("the number of {name}"), setting, limit)
}

/// Reads what must be an object, and is called `name` in an error.
pub(super) struct Object<T>(pub(super) &'static str, pub(super) PhantomData<T>);

impl<'de, T: Deserialize<'de>> DeserializeSeed<'de> for Object<T> {
    type Value = Result<T, Problem>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        Ok(match (Finder { list: None }).deserialize(deserializer)? {
            Found::Object(object) => object,
            Found::Array => Err(not_an_object(self.0, "an array")),
            Found::Scalar(text) => Err(not_an_object(self.0, &text)),
        })
    }
}

fn not_an_object(name: &str, found: &str) -> Problem {
    Problem::shape(format!("{name} must be an object, not {found}"))
}

/// Reads a value of any kind to its end, so that the parser can go on after a wrong one.
struct Finder<'a, T> {
    /// Takes the items of an array.
    list: Option<&'a mut List<T>>,
}

enum Found<T> {
    Object(Result<T, Problem>),
    Array,
    Scalar(String),
}

impl<'de, T: Deserialize<'de>> DeserializeSeed<'de> for Finder<'_, T> {
    type Value = Found<T>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Found<T>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Finder<'_, T> {
    type Value = Found<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Found<T>, A::Error> {
        members::read(map).map(Found::Object)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Found<T>, A::Error> {
        let Some(list) = self.list else { return IgnoredAny.visit_seq(array).map(|_| Found::Array) };
        while list.refusal.is_none() && list.length < LIST_LIMIT.get().1 {
            checkpoint();
            let item = array.next_element_seed(Object("an item", PhantomData));
            match item.inspect_err(|_| failed_within(list.length))? {
                Some(Ok(item)) => list.items.push(item),
                Some(Err(problem)) => list.refusal = Some(problem),
                None => return Ok(Found::Array),
            }
            list.length += 1;
        }
        while array.next_element::<IgnoredAny>()?.is_some() {
            list.length += 1;
        }
        Ok(Found::Array)
    }

    fn visit_unit<E>(self) -> Result<Found<T>, E> {
        Ok(Found::Scalar("null".into()))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Found<T>, E> {
        Ok(Found::Scalar(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Found<T>, E> {
        Ok(Found::Scalar(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Found<T>, E> {
        Ok(Found::Scalar(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Found<T>, E> {
        Ok(Found::Scalar(format!("{value:?}")))
    }

    fn visit_str<E>(self, value: &str) -> Result<Found<T>, E> {
        Ok(Found::Scalar(format!("{:?}", excerpt(value))))
    }
}

/// An array of anything but objects, left as text until its limit is known.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a>(Value<'a>);

impl<'de: 'a, 'a> Deserialize<'de> for Values<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |value| Ok(Self(value)))
    }
}

impl<'a> Values<'a> {
    /// Reads each item, which errors call `item`. The first problem is placed within the member.
    pub(crate) fn read<R>(
        self,
        item: &'static str,
        limit: Limit,
        mut read: impl FnMut(Value<'a>) -> Result<R, Problem>,
    ) -> Result<Vec<R>, Problem> {
        let Value { name, text, .. } = self.0;
        let results = match self.0.first_items(item, limit.1.saturating_add(1)) {
            Some(items) if items.len() > limit.1 => Err(too_many(name, limit)),
            Some(items) => collect_items(items.into_iter().map(read)),
            None => Some(text)
                .filter(|text| !text.starts_with(['{', 't', 'f']))
                .and_then(|text| Some(vec![read(Value::new(item, text)).ok()?]))
                .ok_or_else(|| Problem::shape(self.0.must_be("an array"))),
        };
        results.map_err(|problem| problem.within(name))
    }
}

impl<'a> Value<'a> {
    /// The first `most` items, if this is an array.
    fn first_items(self, name: &'static str, most: usize) -> Option<Vec<Self>> {
        struct First(&'static str, usize);
        impl<'de> Visitor<'de> for First {
            type Value = Vec<Value<'de>>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an array")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
                let mut items = Vec::new();
                while let Some(item) = array.next_element::<&RawValue>()? {
                    items.extend((items.len() < self.1).then(|| Value::new(self.0, item.get())));
                }
                Ok(items)
            }
        }
        let mut parser = self.text.starts_with('[').then(|| serde_json::Deserializer::from_str(self.text))?;
        parser.deserialize_seq(First(name, most)).ok()
    }
}
