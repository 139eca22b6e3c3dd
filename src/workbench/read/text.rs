//! From a file's bytes to its characters.

use std::borrow::Cow;

use super::npy;
use crate::error::{Error, ErrorKind};
use crate::work::checkpoint;

/// How binary files start, and what to do with each.
const BINARY_FORMATS: [(&[u8], &str); 8] = [
    (
        b"PK\x03\x04",
        "a zip archive, such as .xlsx, .ods or .npz: save the sheet as CSV, or the array as .npy",
    ),
    (b"\xD0\xCF\x11\xE0", "an .xls workbook: save the sheet as CSV"),
    (b"\x1F\x8B", "compressed with gzip: unpack it, or send it with Content-Encoding: gzip"),
    (b"\x78\x9C", "compressed, as Sage's .sobj is: print the matrices to a text file"),
    (b"\x80\x04", "a Python pickle: print the matrices to a text file"),
    (b"\x80\x05", "a Python pickle: print the matrices to a text file"),
    (b"PAR1", "in Parquet's format: save the table as CSV"),
    (b"MATLAB 5", "in MATLAB's format: save the matrix as text"),
];

/// Characters whose lines all end in `\n`.
pub(super) struct Text<'a> {
    pub(super) characters: Cow<'a, str>,
    /// Where a line that GAP broke with a backslash was joined again, ascending.
    pub(super) joins: Vec<usize>,
}

impl<'a> Text<'a> {
    /// Bytes that are no text become U+FFFD, which is harmless in a comment and refused elsewhere.
    pub(super) fn decode(file: &'a [u8]) -> Result<Self, Error> {
        if let Some((_, advice)) = BINARY_FORMATS.iter().find(|(start, _)| file.starts_with(start)) {
            return Err(Error::new(ErrorKind::InvalidValue, format!("the file is {advice}")));
        }
        // A file starts with an ASCII character, so a zero byte beside it tells UTF-16 without a mark.
        let characters = match file {
            _ if file.starts_with(npy::MAGIC) => npy::to_text(file)?.into(),
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => from_utf_16(file, u16::from_le_bytes).into(),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => from_utf_16(file, u16::from_be_bytes).into(),
            _ => String::from_utf8_lossy(file),
        };
        if characters.contains('\r') || characters.contains("\\\n") {
            return Ok(Self::with_plain_breaks(&characters));
        }
        Ok(Self { characters, joins: Vec::new() })
    }

    fn with_plain_breaks(text: &str) -> Self {
        let mut plain = String::with_capacity(text.len() + 1);
        let mut joins = Vec::new();
        for line in text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')) {
            checkpoint();
            match line.strip_suffix('\\').filter(|_| !line.contains('#')) {
                Some(start) => {
                    plain.push_str(start);
                    joins.push(plain.len());
                }
                None => plain.extend([line, "\n"]),
            }
        }
        Self { characters: plain.into(), joins }
    }
}

fn from_utf_16(file: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, odd_byte) = file.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    let characters = characters.chain(odd_byte.iter().map(|_| None));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
