//! The polynomial of GF(q^m): its coefficients, or text.

use serde::{Deserialize, Deserializer};

use super::members::lenient;
use super::rows::Shape;
use super::value::Value;
use crate::http::problem::Problem;

/// That of GF(2^2048).
const MOST_COEFFICIENTS: usize = 2049;

pub(crate) enum Modulus {
    /// Constant first.
    Coefficients(Vec<u16>),
    Text(String),
}

impl<'de> Deserialize<'de> for Modulus {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Self::read)
    }
}

impl Modulus {
    fn read(value: Value<'_>) -> Result<Self, Problem> {
        let spelling = value.spelling();
        if !spelling.starts_with(['[', '{']) {
            return Ok(Self::Text(
                value.whole().map_or_else(|_| spelling.into_owned(), |number| number.to_string()),
            ));
        }
        let columns = value.row_lengths().next().filter(|&length| length <= MOST_COEFFICIENTS);
        let columns = columns.ok_or_else(|| Problem::shape(value.must_be("m + 1 coefficients, or text")))?;
        let shape = Shape { order: 1 << 16, columns, columns_name: "m + 1", max_rows: 1 };
        Ok(Self::Coefficients(value.matrix(shape)?.to_rows().concat()))
    }
}
