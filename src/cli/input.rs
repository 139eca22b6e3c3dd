//! What a command reads: a file, or standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use super::failure::Failure;

pub(super) struct Input {
    /// For messages.
    pub(super) name: String,
    /// Its bytes, if it is a regular file.
    pub(super) length: Option<u64>,
    pub(super) reader: Box<dyn Read + Send>,
}

impl Input {
    /// No path is standard input, unless that is a terminal: waiting there would look like a hang. `-` is
    /// standard input in any case.
    pub(super) fn open(path: Option<&Path>) -> Result<Self, Failure> {
        if path.is_none() && io::stdin().is_terminal() {
            return Err(Failure::Usage("give a file, or - to type into standard input".into()));
        }
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self { name: "standard input".into(), length: None, reader: Box::new(io::stdin()) });
        };
        let name = format!("{path:?}");
        let file = File::open(path).map_err(|error| Failure::io("read", &name, &error))?;
        let length =
            file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        Ok(Self { name, length, reader: Box::new(file) })
    }

    pub(super) fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("read", &self.name, error)
    }
}
