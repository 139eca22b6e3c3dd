//! A list of numbers and ranges in a query, such as `2,3,6-16`.

use serde::{Deserialize, Deserializer};

use super::members::lenient;
use super::value::Value;
use crate::http::problem::Problem;

/// Every q fits.
const MOST_NUMBERS: usize = 1 << 16;

pub(crate) struct Ranges(pub(crate) Vec<u32>);

impl<'de> Deserialize<'de> for Ranges {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Self::read)
    }
}

impl Ranges {
    fn read(value: Value<'_>) -> Result<Self, Problem> {
        let malformed = || Problem::value(value.must_be("numbers and ascending ranges, such as 2,3,6-16"));
        let number = |text: &str| {
            Value::new(value.name, text).whole().ok().and_then(|number| u32::try_from(number).ok())
        };
        // Papers write a range with a dash or with dots, and a list may come in brackets.
        let text = value.spelling().replace("..", "-").replace('–', "-").replace(['[', ']'], "");
        let text = text.split('-').map(str::trim).collect::<Vec<_>>().join("-");
        let mut numbers = Vec::new();
        for item in text.split([',', ';', ' ']).filter(|item| !item.is_empty()) {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            let (first, last) = number(first)
                .zip(number(last))
                .filter(|(first, last)| first <= last)
                .ok_or_else(malformed)?;
            if numbers.len() + (last - first) as usize >= MOST_NUMBERS {
                return Err(Problem::limit(
                    format_args!("the length of the list {}", value.name),
                    "numbers",
                    MOST_NUMBERS,
                ));
            }
            numbers.extend(first..=last);
        }
        if numbers.is_empty() { Err(malformed()) } else { Ok(Self(numbers)) }
    }
}
