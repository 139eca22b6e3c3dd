//! Whole numbers, however they are spelled: 2, 2.0, 2e0 or "2". Nothing passes through a float.

use std::borrow::Cow;

use super::json::Value;
use crate::error::excerpt;
use crate::http::problem::Problem;

/// Above this, a number written as a float has probably lost digits already.
const EXACT_FLOATS: u64 = 1 << 53;

enum Refusal {
    NotWhole,
    TooLarge,
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn parse(text: &str) -> Result<u64, Refusal> {
    if is_digits(text) {
        return text.parse().map_err(|_| Refusal::TooLarge);
    }
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent: i32 = exponent.parse().map_err(|_| Refusal::NotWhole)?;
    if !is_digits(whole) || !is_digits(fraction) {
        return Err(Refusal::NotWhole);
    }
    let mut number: u64 = 0;
    let places = (i64::MIN..whole.len() as i64 + i64::from(exponent)).rev();
    for (digit, place) in
        whole.bytes().chain(fraction.bytes()).zip(places).filter(|(digit, _)| *digit != b'0')
    {
        if place < 0 || text.starts_with('-') {
            return Err(Refusal::NotWhole);
        }
        let term = u32::try_from(place)
            .ok()
            .and_then(|place| 10u64.checked_pow(place)?.checked_mul((digit - b'0').into()));
        number = term.and_then(|term| number.checked_add(term)).ok_or(Refusal::TooLarge)?;
    }
    Ok(number)
}

/// Reads text from a query or a path.
pub(in crate::http) fn whole(name: &str, text: &str) -> Result<u64, Problem> {
    parse(text.trim()).map_err(|refusal| match refusal {
        Refusal::NotWhole => {
            Problem::value(format!("{name} must be a whole number from 0 up, not {}", excerpt(text)))
        }
        Refusal::TooLarge => Problem::unprocessable(
            "limit_exceeded",
            format!("{name} = {} is above the limit of 2^64 − 1", excerpt(text)),
        ),
    })
}

impl<'a> Value<'a> {
    /// A number's text, or a string's contents.
    fn unquoted(self) -> Cow<'a, str> {
        if self.text.starts_with('"') { self.string().unwrap_or(self.text.into()) } else { self.text.into() }
    }

    pub(in crate::http) fn whole(self) -> Result<u64, Problem> {
        whole(self.name, &self.unquoted())
    }

    /// The decimal digits of a whole number of any size.
    pub(in crate::http) fn digits(self) -> Result<String, Problem> {
        let text = self.unquoted();
        if is_digits(text.trim()) {
            return Ok(text.trim().to_owned());
        }
        match parse(text.trim()) {
            Ok(number) if number < EXACT_FLOATS => Ok(number.to_string()),
            Err(Refusal::NotWhole) => Err(Problem::value(self.must_be("a whole number from 0 up"))),
            _ => Err(Problem::value(
                self.must_be("written in all its digits from 2^53 up, where floats lose some"),
            )),
        }
    }
}
