//! Strings.

use serde::{Deserialize, Deserializer};

use super::members::lenient;

/// A string, or an array of one.
pub(crate) struct Text(pub(crate) String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |value| Ok(Self(value.string()?.into_owned())))
    }
}
