//! A JSON object, cut into its members. No name may come twice.

use std::borrow::Cow;
use std::fmt;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::members;
use super::value::Value;
use crate::error::excerpt;
use crate::http::problem::Problem;

const MAX_MEMBERS: usize = 256;

/// Names and values, both as JSON. It stops at one member past the limit.
pub(super) struct Object<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(name) = map.next_key()? {
            if self.0.len() <= MAX_MEMBERS {
                self.0.push((name, map.next_value()?));
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    pub(super) fn read<T: Deserialize<'a>>(&self) -> Result<T, Problem> {
        members::read(&self.named()?)
    }

    /// The JSON of one member.
    pub(super) fn member(&self, name: &str) -> Option<&'a str> {
        self.named().ok()?.into_iter().find(|(given, _)| given == name).map(|(_, value)| value)
    }

    fn named(&self) -> Result<Vec<(Cow<'a, str>, &'a str)>, Problem> {
        let mut members: Vec<(Cow<'a, str>, &'a str)> = Vec::with_capacity(self.0.len());
        for (name, value) in &self.0 {
            let name = Value::new("a member's name", name.get()).string()?;
            if members.iter().any(|(earlier, _)| *earlier == name) {
                let detail = format!("the member \"{}\" is given twice", excerpt(&name));
                return Err(Problem::unprocessable("duplicate_member", detail).within(excerpt(&name)));
            }
            members.push((name, value.get()));
        }
        if members.len() > MAX_MEMBERS {
            return Err(Problem::limit("the number of an object's members", "max_members", MAX_MEMBERS));
        }
        Ok(members)
    }
}

impl<'a> Value<'a> {
    /// Reads what must be an object as a struct.
    pub(super) fn object<T: Deserialize<'a>>(self) -> Result<T, Problem> {
        let not_an_object = |_| Problem::shape(self.must_be("an object"));
        serde_json::from_str::<Object<'a>>(self.text).map_err(not_an_object)?.read()
    }
}
