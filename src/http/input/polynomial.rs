//! The polynomial of GF(q), as tables and papers write it: 285, "0x11d" or "x^8+x^4+x^3+x^2+1".

use std::fmt;

use serde::{Deserialize, Deserializer};

use super::members::lenient;
use super::value::Value;
use crate::field::FieldSpec;
use crate::http::problem::Problem;

/// That of GF(2^16).
const MAX_DEGREE: u32 = 16;

pub(crate) enum Polynomial {
    /// The coefficients as digits in base p.
    Number(u64),
    /// No degree twice.
    Terms(Vec<Term>),
}

pub(crate) struct Term {
    negative: bool,
    coefficient: u32,
    degree: u32,
}

impl<'de> Deserialize<'de> for Polynomial {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Self::read)
    }
}

impl Polynomial {
    fn read(value: Value<'_>) -> Result<Self, Problem> {
        value.whole().map(Self::Number).or_else(|problem| {
            let text = value.spelling().trim().to_ascii_lowercase();
            let in_radix = |(prefix, radix)| u64::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
            let number = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(in_radix);
            number.map(Self::Number).or_else(|| terms(&text).map(Self::Terms)).ok_or_else(|| {
                problem.with_hint("a polynomial is written as 285, \"0x11d\" or \"x^8+x^4+x^3+x^2+1\"")
            })
        })
    }

    /// The polynomial as a number in base p, where q = p^e.
    pub(crate) fn number(&self, q: u64) -> Result<u64, Problem> {
        let terms = match self {
            Self::Number(number) => return Ok(*number),
            Self::Terms(terms) => terms,
        };
        let field = FieldSpec::new(q, None)?;
        let (p, e) = (field.characteristic, field.exponent());
        let refuse =
            |why: String| Problem::value(format!("field_polynomial has {why}")).about("field_polynomial");
        let digit = |&Term { negative, coefficient, degree }: &Term| {
            if coefficient >= p {
                return Err(refuse(format!("the coefficient {coefficient}, which is not below p = {p}")));
            }
            if degree > e {
                return Err(refuse(format!("a term of degree {degree}, but q = {p}^{e}")));
            }
            Ok(u64::from(if negative { (p - coefficient) % p } else { coefficient })
                * u64::from(p).pow(degree))
        };
        terms.iter().map(digit).sum()
    }
}

/// As the library reads it, for a field that only a file shows.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = match self {
            Self::Number(number) => return write!(f, "{number}"),
            Self::Terms(terms) => terms,
        };
        terms.iter().enumerate().try_for_each(|(position, term)| {
            let plus = if position == 0 { "" } else { "+" };
            write!(f, "{}{}x^{}", if term.negative { "-" } else { plus }, term.coefficient, term.degree)
        })
    }
}

fn terms(text: &str) -> Option<Vec<Term>> {
    // No polynomial is longer, and the copies below then cost nothing.
    let variable = text.chars().find(|letter| letter.is_alphabetic()).filter(|_| text.len() <= 1000)?;
    // A query turns an unescaped plus into a space.
    let is_query = !text.contains('+') && !text.contains(" -");
    let sum = text.split_whitespace().collect::<Vec<_>>().join(if is_query { "+" } else { " " });
    let sum = sum.replace("**", "^").replace(['-', '−'], "+-");
    let mut terms: Vec<Term> = Vec::new();
    for text in sum.strip_prefix('+').unwrap_or(&sum).split('+') {
        let term = term(text.trim(), variable)?;
        if term.degree > MAX_DEGREE || terms.iter().any(|earlier| earlier.degree == term.degree) {
            return None;
        }
        terms.push(term);
    }
    Some(terms)
}

/// Such as "1", "x", "-2x^3" or "2*x^3".
fn term(text: &str, variable: char) -> Option<Term> {
    let (negative, text) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest.trim()));
    let Some((factor, power)) = text.split_once(variable) else {
        return Some(Term { negative, coefficient: text.parse().ok()?, degree: 0 });
    };
    let coefficient = match factor.trim() {
        "" => 1,
        factor => factor.strip_suffix('*').unwrap_or(factor).trim().parse().ok()?,
    };
    let degree = match power.trim() {
        "" => 1,
        power => power.strip_prefix('^')?.trim().parse().ok()?,
    };
    Some(Term { negative, coefficient, degree })
}
