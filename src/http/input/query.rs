//! Query parameters. An unknown or repeated one is refused, and an empty one counts as absent.

use super::number::whole;
use crate::error::excerpt;
use crate::http::observe::fresh_number;
use crate::http::problem::Problem;

pub(in crate::http) struct Query(Vec<(&'static str, String)>);

impl Query {
    pub(in crate::http) fn parse(query: &str, known: &'static [&'static str]) -> Result<Self, Problem> {
        let mut given: Vec<(&str, String)> = Vec::new();
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            let Some(&name) = known.iter().find(|known| **known == name) else {
                let takes = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
                let detail = format!(
                    "\"{}\" is not a query parameter of this route, which takes {takes}",
                    excerpt(&name)
                );
                return Err(Problem::unprocessable("unknown_parameter", detail));
            };
            if given.iter().any(|(earlier, _)| *earlier == name) {
                return Err(Problem::value(format!("the query parameter {name} is given twice")).about(name));
            }
            given.push((name, value.into_owned()));
        }
        Ok(Self(given))
    }

    pub(in crate::http) fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    pub(in crate::http) fn whole(&self, name: &'static str) -> Result<Option<u64>, Problem> {
        self.text(name).map(|text| whole(name, text)).transpose().map_err(|problem| problem.about(name))
    }

    pub(in crate::http) fn count(&self, name: &'static str) -> Result<Option<usize>, Problem> {
        Ok(self.whole(name)?.map(|number| usize::try_from(number).unwrap_or(usize::MAX)))
    }

    /// A count from 1 to the `limit`, which is a setting's name and value.
    pub(in crate::http) fn positive(
        &self,
        name: &'static str,
        limit: (&str, usize),
    ) -> Result<Option<usize>, Problem> {
        match self.count(name)? {
            Some(0) => Err(Problem::value(format!("{name} = 0 must be at least 1")).about(name)),
            Some(count) if count > limit.1 => {
                Err(Problem::limit(format_args!("{name} = {count}"), limit.0, limit.1).about(name))
            }
            count => Ok(count),
        }
    }

    /// The given seed, or a fresh one.
    pub(in crate::http) fn seed(&self) -> Result<u64, Problem> {
        Ok(self.whole("seed")?.unwrap_or_else(fresh_number))
    }
}
