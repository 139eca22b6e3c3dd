//! Byte strings as indices: all shorter strings come first, so no length field is needed.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::{Code, Index};
use crate::error::{Error, ErrorKind};

/// The number of strings shorter than `length`: (256^length − 1) / 255.
fn shorter_than(length: usize) -> UBig {
    match [1; 16].get(..length) {
        Some(ones) => UBig::from_le_bytes(ones),
        None => UBig::from_le_bytes(&vec![1; length]),
    }
}

/// The length of the string with this index.
fn length_at(index: &UBig) -> usize {
    ((index * 255u8 + 1u8).bit_len() - 1) / 8
}

/// The largest L such that every string of at most L bytes has an index below `size`.
pub(super) fn capacity(size: &UBig) -> usize {
    length_at(size) - 1
}

impl Code {
    /// Every byte string of at most this length has an index.
    pub fn max_message_bytes(&self) -> usize {
        self.max_message_bytes
    }

    /// The index that stands for a byte string.
    ///
    /// # Errors
    /// If the string is longer than [`Self::max_message_bytes`].
    pub fn index_of(&self, message: &[u8]) -> Result<Index, Error> {
        if message.len() > self.max_message_bytes {
            let (length, id, most) = (message.len(), &self.id, self.max_message_bytes);
            let detail = format!(
                "the message has {length} bytes, but max_message_bytes of {id} is {most}; take a larger m or k, or packets"
            );
            return Err(Error::new(ErrorKind::MessageTooLong, detail));
        }
        Ok(Index(shorter_than(message.len()) + UBig::from_be_bytes(message)))
    }

    /// The byte string that an index stands for, unless it is longer than [`Self::max_message_bytes`].
    pub fn message_at(&self, index: &Index) -> Option<Vec<u8>> {
        let length = length_at(&index.0);
        if length > self.max_message_bytes {
            return None;
        }
        let mut message = (&index.0 - shorter_than(length)).to_le_bytes().into_vec();
        message.resize(length, 0);
        message.reverse();
        Some(message)
    }
}
