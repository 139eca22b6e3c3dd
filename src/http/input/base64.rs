//! Base64: written in the standard alphabet with padding, read in any common form.

use std::sync::LazyLock;

use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};
use base64::{DecodeError, Engine};

use super::json::Value;
use crate::http::problem::Problem;

const CONFIG: GeneralPurposeConfig =
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);

pub(in crate::http) fn engine() -> &'static impl Engine {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    static ENGINE: LazyLock<base64::engine::Simd> = LazyLock::new(|| base64::engine::Simd::standard(CONFIG));
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    static ENGINE: LazyLock<base64::engine::GeneralPurpose> =
        LazyLock::new(|| base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, CONFIG));
    &*ENGINE
}

impl Value<'_> {
    pub(in crate::http) fn base64(self) -> Result<Vec<u8>, Problem> {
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
                    _ => "it ends in the middle of a byte".to_owned(),
                };
                Problem::value(format!("{}: {why}", self.must_be("base64")))
            })
        })
    }
}
