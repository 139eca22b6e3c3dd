//! Stands between serde_json and a derived `Deserialize`, to turn its errors into problems with a
//! code and a pointer.

use std::fmt::{self, Display};

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::names::Names;
use super::reading::{MEMBER, REFUSAL, failed_within};
use crate::error::excerpt;
use crate::http::problem::Problem;

/// Reads an object to its end. The outer error is the parser's, after which it cannot go on.
pub(super) fn read<'de, T: Deserialize<'de>, A: MapAccess<'de>>(
    map: A,
) -> Result<Result<T, Problem>, A::Error> {
    let mut members = Members { map, names: Names::new(names::<T>()), at: At::Name, misnamed: None };
    let outcome = members.read();
    members.pass_the_rest()?;
    Ok(match (members.misnamed.take(), outcome) {
        (None, Ok(object)) => Ok(object),
        (Some(problem), _) => Err(problem),
        // A misspelt name explains a missing or wrong member, so it is told first.
        (None, Err(problem)) => {
            let minded = members.repeat_unknown_name().then(|| members.read::<T>().err()).flatten();
            Err(minded.filter(|minded| minded.has_code("unknown_member")).unwrap_or(problem))
        }
    })
}

/// Which of these members, which exclude each other, is given.
pub(crate) fn one_of(members: &[(&'static str, bool)]) -> Result<Option<&'static str>, Problem> {
    let mut given = members.iter().filter(|(_, given)| *given).map(|(name, _)| *name);
    match (given.next(), given.next()) {
        (Some(first), Some(second)) => {
            let names: Vec<&str> = members.iter().map(|(name, _)| *name).collect();
            let detail =
                format!("{first} and {second} are both given; give only one of {}", names.join(", "));
            Err(Problem::unprocessable("duplicate_member", detail).within(second))
        }
        (first, _) => Ok(first),
    }
}

/// The members of a struct, which it tells any deserializer that asks.
pub(super) fn names<'de, T: Deserialize<'de>>() -> &'static [&'static str] {
    let mut names: &[&str] = &[];
    _ = T::deserialize(Asker(&mut names));
    names
}

struct Members<'de, A: MapAccess<'de>> {
    map: A,
    names: Names<'de>,
    at: At<A::Error>,
    /// A name came twice or is no text, or there are too many.
    misnamed: Option<Problem>,
}

/// Where the parser stands.
enum At<E> {
    Name,
    Value,
    End,
    /// Past the end, where an unknown name is given again to see whether the struct minds it.
    Repeat,
    Error(E),
}

impl<'de, A: MapAccess<'de>> Members<'de, A> {
    #[inline(never)]
    fn read<T: Deserialize<'de>>(&mut self) -> Result<T, Problem> {
        T::deserialize(MapAccessDeserializer::new(self)).map_err(Refusal::into_problem)
    }

    /// False if every name was known.
    #[cold]
    fn repeat_unknown_name(&mut self) -> bool {
        self.at = At::Repeat;
        self.names.return_to_first_unknown()
    }

    /// The name of the next member, unless there is none or it is `misnamed`.
    #[inline(never)]
    fn next_member(&mut self) -> Result<Option<&str>, Refusal> {
        let more = matches!(self.at, At::Repeat) || self.next_name().map_err(|error| self.give_up(error))?;
        Ok((more && self.misnamed.is_none()).then(|| self.names.last()))
    }

    /// Tells the value that comes next its name, and gives it.
    #[inline(never)]
    fn begin_value(&mut self) -> Result<&'static str, Refusal> {
        if matches!(self.at, At::Repeat) {
            return Err(Refusal(None));
        }
        let name = self.names.last_if_known().unwrap_or_default();
        MEMBER.set(name);
        self.at = At::Name;
        Ok(name)
    }

    #[cold]
    #[inline(never)]
    fn refuse_value(&mut self, name: &str, error: A::Error) -> Refusal {
        match REFUSAL.take() {
            Some(problem) => problem.within(name).into(),
            None => {
                failed_within(name);
                self.give_up(error)
            }
        }
    }

    /// False at the end of the object. The name is then the last of `names`, unless it is `misnamed`.
    #[inline(never)]
    fn next_name(&mut self) -> Result<bool, A::Error> {
        let name = self.map.next_key::<&RawValue>()?;
        self.at = if name.is_some() { At::Value } else { At::End };
        if let (Some(name), None) = (name, &self.misnamed) {
            self.misnamed = self.names.note(name.get()).err();
        }
        Ok(name.is_some())
    }

    #[inline(never)]
    fn pass_the_rest(&mut self) -> Result<(), A::Error> {
        loop {
            match std::mem::replace(&mut self.at, At::Name) {
                At::Name => _ = self.next_name()?,
                At::Value => _ = self.map.next_value::<IgnoredAny>()?,
                At::End | At::Repeat => return Ok(()),
                At::Error(error) => return Err(error),
            }
        }
    }

    #[cold]
    fn give_up(&mut self, error: A::Error) -> Refusal {
        self.at = At::Error(error);
        Refusal(None)
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Members<'de, A> {
    type Error = Refusal;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Refusal> {
        self.next_member()?.map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Refusal> {
        let name = self.begin_value()?;
        self.map.next_value_seed(seed).map_err(|error| self.refuse_value(name, error))
    }
}

/// A problem as serde's error. Without one it only stops the struct, and nobody is told of it.
#[derive(Debug)]
struct Refusal(Option<Box<Problem>>);

impl Refusal {
    #[cold]
    fn into_problem(self) -> Problem {
        self.0.map_or_else(Problem::internal, |problem| *problem)
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self(Some(Box::new(problem)))
    }
}

impl de::Error for Refusal {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        Problem::shape(message.to_string()).into()
    }

    #[cold]
    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        let (name, known) = (excerpt(name), known.join(", "));
        let detail = format!("\"{name}\" is not a member here; the members are {known}");
        Problem::unprocessable("unknown_member", detail).within(name).into()
    }

    #[cold]
    fn missing_field(name: &'static str) -> Self {
        Problem::missing(name).within(name).into()
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_deref().map_or("stopped", Problem::detail))
    }
}

impl std::error::Error for Refusal {}

/// A deserializer that only notes the names of a struct's members.
struct Asker<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for Asker<'_> {
    type Error = Refusal;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Refusal> {
        Err(Refusal(None))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        *self.0 = names;
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
