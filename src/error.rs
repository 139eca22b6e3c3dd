//! The one error type: input that breaks a rule. A word that cannot be decoded is not an error.

use std::fmt;

/// Input that breaks a rule. Its text names the value and the rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    /// The parameter at fault, by its name in the HTTP API.
    pub(crate) parameter: Option<&'static str>,
    pub(crate) detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    InvalidValue,
    InvalidId,
    InvalidShape,
    IndexOutOfRange,
    MessageTooLong,
    UnsupportedField,
    LimitExceeded,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, detail: String) -> Self {
        Self { kind, parameter: None, detail }
    }

    pub(crate) fn invalid(parameter: &'static str, detail: String) -> Self {
        Self { kind: ErrorKind::InvalidValue, parameter: Some(parameter), detail }
    }

    pub(crate) fn limit(parameter: &'static str, detail: String) -> Self {
        Self { kind: ErrorKind::LimitExceeded, parameter: Some(parameter), detail }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Error {}

/// The start of a user's text, short enough to quote in an error.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 48;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}… ({} bytes)", &text[..end], text.len()),
        None => text.to_owned(),
    }
}
