//! The names that have come in one object. None may come twice.

use std::borrow::Cow;

use super::value::Value;
use crate::error::excerpt;
use crate::http::problem::Problem;

const MAX_MEMBERS: usize = 256;

pub(super) struct Names<'a> {
    known: &'static [&'static str],
    /// A bit for each known name that has come, so that the usual object needs no list.
    came: u64,
    unknown: Vec<Cow<'a, str>>,
    /// The last name, unless it is the last of the unknown.
    last_known: Option<&'static str>,
}

impl<'a> Names<'a> {
    pub(super) fn new(known: &'static [&'static str]) -> Self {
        debug_assert!(known.len() <= 64);
        Self { known, came: 0, unknown: Vec::new(), last_known: None }
    }

    /// Takes the next name, as JSON.
    pub(super) fn note(&mut self, json: &'a str) -> Result<(), Problem> {
        let name = Value::new("a member's name", json).string()?;
        let position = self.known.iter().position(|known| *known == name);
        if position.map_or_else(|| self.unknown.contains(&name), |bit| self.came >> bit & 1 == 1) {
            let detail = format!("the member \"{}\" is given twice", excerpt(&name));
            return Err(Problem::unprocessable("duplicate_member", detail).within(excerpt(&name)));
        }
        if self.came.count_ones() as usize + self.unknown.len() == MAX_MEMBERS {
            return Err(Problem::limit("the number of an object's members", "max_members", MAX_MEMBERS));
        }
        self.last_known = position.map(|position| self.known[position]);
        match position {
            Some(bit) => self.came |= 1 << bit,
            None => self.unknown.push(name),
        }
        Ok(())
    }

    pub(super) fn last(&self) -> &str {
        self.last_known.or(self.unknown.last().map(|name| &**name)).unwrap_or_default()
    }

    pub(super) fn last_if_known(&self) -> Option<&'static str> {
        self.last_known
    }

    /// Makes the first unknown name the last. False if there is none.
    pub(super) fn return_to_first_unknown(&mut self) -> bool {
        self.unknown.truncate(1);
        self.last_known = None;
        !self.unknown.is_empty()
    }
}
