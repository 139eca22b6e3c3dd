//! Base64: written in the standard alphabet with padding, read in any common form.

use std::sync::LazyLock;

use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};
use base64::{DecodeError, Engine};
use serde::{Deserialize, Deserializer};

use super::members::lenient;
use super::value::Value;
use crate::http::problem::Problem;

const CONFIG: GeneralPurposeConfig =
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);

pub(crate) fn engine() -> &'static impl Engine {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    static ENGINE: LazyLock<base64::engine::Simd> = LazyLock::new(|| base64::engine::Simd::standard(CONFIG));
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    static ENGINE: LazyLock<base64::engine::GeneralPurpose> =
        LazyLock::new(|| base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, CONFIG));
    &*ENGINE
}

/// Bytes, from a string of base64.
pub(crate) struct Base64(pub(crate) Vec<u8>);

impl<'de> Deserialize<'de> for Base64 {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        lenient(deserializer, Value::base64).map(Self)
    }
}

impl Value<'_> {
    pub(crate) fn base64(self) -> Result<Vec<u8>, Problem> {
        let text = self.string()?;
        engine().decode(&*text).or_else(|_| {
            let standard = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).map(|byte| match byte {
                b'-' => b'+',
                b'_' => b'/',
                other => other,
            });
            engine().decode(standard.collect::<Vec<u8>>()).map_err(|error| {
                let why = match error {
                    DecodeError::InvalidByte(at, byte) => {
                        format!("'{}' cannot stand at position {at}", byte.escape_ascii())
                    }
                    DecodeError::InvalidLastSymbol { .. } => {
                        "its last character has bits set beyond the last \
                        byte, which no encoder writes, so the text was altered or cut short"
                            .to_owned()
                    }
                    _ => "it ends in the middle of a byte".to_owned(),
                };
                Problem::value(format!("{}: {why}", self.must_be("base64")))
            })
        })
    }
}
