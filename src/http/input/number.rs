//! Numbers, however they are spelled: 2, 2.0, 2e0, "2" or [2]. A whole one never passes through a float.

use serde::{Deserialize, Deserializer};

use super::members::lenient;
use super::value::Value;
use crate::error::excerpt;
use crate::http::problem::Problem;

/// A setting's name and value.
pub(super) type Limit = (&'static str, usize);

/// Above this, a number written as a float has probably lost digits already.
const EXACT_FLOATS: u64 = 1 << 53;

/// A whole number below 2^64.
#[derive(Clone, Copy)]
pub(crate) struct Unsigned(pub(crate) u64);

/// The decimal digits of a whole number of any size.
pub(crate) struct Digits(pub(crate) String);

/// A number from 0 to 1, such as 0.1 or 1e-4.
#[derive(Clone, Copy)]
pub(crate) struct Fraction(pub(crate) f64);

impl<'de> Deserialize<'de> for Unsigned {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Value::whole).map(Self)
    }
}

impl<'de> Deserialize<'de> for Digits {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Value::digits).map(Self)
    }
}

impl<'de> Deserialize<'de> for Fraction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, |value| {
            let number = value.spelling().trim().replace("e ", "e+").parse().ok();
            let number = number.filter(|number| (0.0..=1.0).contains(number));
            // `abs` turns −0 into 0.
            number
                .map(f64::abs)
                .map(Self)
                .ok_or_else(|| Problem::value(value.must_be("a number from 0 to 1")))
        })
    }
}

impl Unsigned {
    /// A number past `usize` is past every limit too.
    pub(crate) fn count(self) -> usize {
        usize::try_from(self.0).unwrap_or(usize::MAX)
    }

    /// The given seed, or a fresh one.
    pub(crate) fn seed(given: Option<Self>) -> u64 {
        given.map_or_else(fresh_number, |seed| seed.0)
    }
}

/// A number that nobody can predict, from the standard library's hash keys.
pub(crate) fn fresh_number() -> u64 {
    std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ())
}

/// The parameter `name` as a count from 1 to `limit`, a setting's name and value.
pub(crate) fn positive(
    name: &'static str,
    given: Option<Unsigned>,
    limit: Limit,
) -> Result<Option<usize>, Problem> {
    match at_most(name, given, limit)? {
        Some(0) => Err(Problem::value(format!("{name} = 0 must be at least 1")).about(name)),
        count => Ok(count),
    }
}

/// [`positive`] for a count that may be 0.
pub(crate) fn at_most(
    name: &'static str,
    given: Option<Unsigned>,
    limit: Limit,
) -> Result<Option<usize>, Problem> {
    match given.map(Unsigned::count) {
        Some(count) if count > limit.1 => {
            Err(Problem::limit(format_args!("{name} = {count}"), limit.0, limit.1).about(name))
        }
        count => Ok(count),
    }
}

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
    // A query turns the unescaped plus of 1e+05 into a space.
    let exponent: i32 =
        exponent.strip_prefix(' ').unwrap_or(exponent).parse().map_err(|_| Refusal::NotWhole)?;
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

impl Value<'_> {
    pub(crate) fn whole(self) -> Result<u64, Problem> {
        let (name, text) = (self.name, self.spelling());
        parse(text.trim()).map_err(|refusal| match refusal {
            Refusal::NotWhole => {
                Problem::value(format!("{name} must be a whole number from 0 up, not {}", excerpt(&text)))
            }
            Refusal::TooLarge => Problem::unprocessable(
                "limit_exceeded",
                format!("{name} = {} is above the limit of 2^64 − 1", excerpt(&text)),
            ),
        })
    }

    fn digits(self) -> Result<String, Problem> {
        let text = self.spelling();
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
