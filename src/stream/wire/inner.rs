//! The code within each datagram: interleaved Reed–Solomon words. It is linear over the stream's
//! field, so a combination of sound datagrams is sound.

use std::borrow::Cow;

use super::divisor::{LONGEST_WORD, MOST_PARITY};
use super::fold::{ShortBody, folded};
use super::reed_solomon::ReedSolomon;

/// The polynomial of the inner code where the stream's field has none.
pub(super) const DEFAULT_POLYNOMIAL: u32 = 285;

/// With fewer bytes of parity, a word that is mended to its limit is too often mended wrongly.
const PARITY_TO_TRUST: usize = 10;

/// Byte i of a body belongs to word i modulo their number, and the body's last bytes are parity.
pub(in crate::stream) struct InnerCode {
    codes: &'static ReedSolomon,
    body_bytes: usize,
    data_bytes: usize,
    words: usize,
}

/// Where one of the interleaved words lies.
struct Word {
    /// The place of its first byte in the body.
    first: usize,
    /// The place of its first byte of parity among all the parity.
    first_in_parity: usize,
    /// Its bytes of parity.
    parity: usize,
}

/// How a body arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stream) enum Condition {
    Sound,
    Mended,
    Damaged { unmended_words: usize },
}

impl InnerCode {
    pub(in crate::stream) fn new(polynomial: Option<u32>, body_bytes: usize, parity_bytes: usize) -> Self {
        Self {
            codes: ReedSolomon::over(polynomial.unwrap_or(DEFAULT_POLYNOMIAL)),
            body_bytes,
            data_bytes: body_bytes - parity_bytes,
            words: body_bytes.div_ceil(LONGEST_WORD).max(parity_bytes.div_ceil(MOST_PARITY)).max(1),
        }
    }

    /// The parity with which every word of a body can mend 5 bytes.
    pub(in crate::stream) fn usual_parity(body_bytes: usize) -> usize {
        PARITY_TO_TRUST * body_bytes.div_ceil(LONGEST_WORD)
    }

    /// The parity that makes the words around `data_bytes` as strong as this code's strongest.
    pub(in crate::stream) fn parity_as_strong(&self, data_bytes: usize) -> usize {
        let for_a_word = (self.body_bytes - self.data_bytes).div_ceil(self.words);
        for_a_word * data_bytes.div_ceil(LONGEST_WORD - for_a_word)
    }

    /// Writes the parity of a body whose data is in place.
    pub(in crate::stream) fn seal(&self, body: &mut [u8]) {
        body[self.data_bytes..].fill(0);
        let parity = self.syndrome(body);
        body[self.data_bytes..].copy_from_slice(&parity);
    }

    /// What the body's parity differs by from that of its data. It is linear in the body.
    pub(in crate::stream) fn syndrome(&self, body: &[u8]) -> ShortBody {
        let parity_bytes = self.body_bytes - self.data_bytes;
        let body = folded(self.codes, body, self.words, parity_bytes.div_ceil(self.words));
        let (data, parity) = body.split_at(body.len() - parity_bytes);
        let mut syndrome = ShortBody::from_slice(parity);
        let bytes = syndrome.as_mut_slice();
        // A word's data ends a whole round before its parity starts.
        for word in self.words().filter(|word| word.first_in_parity + data.len() >= self.words) {
            let first = (data.len() + word.first_in_parity) % self.words;
            let parity = self.codes.divisor(word.parity).parity(data, first, self.words);
            for (round, byte) in parity[..word.parity].iter().enumerate() {
                bytes[word.first_in_parity + round * self.words] ^= byte;
            }
        }
        syndrome
    }

    /// Mends every word that has few enough errors. A sound body is not copied.
    pub(in crate::stream) fn mend(&self, body: &mut Cow<'_, [u8]>) -> Condition {
        let syndrome = self.syndrome(body);
        if syndrome.iter().fold(0, |any, byte| any | byte) == 0 {
            return Condition::Sound;
        }
        let (body, syndrome) = (body.to_mut(), syndrome.as_slice());
        let mut unmended_words = 0;
        for word in self.words() {
            let mut difference = [0; MOST_PARITY];
            for (round, byte) in difference[..word.parity].iter_mut().enumerate() {
                *byte = syndrome[word.first_in_parity + round * self.words];
            }
            if difference == [0; MOST_PARITY] {
                continue;
            }
            let difference = &difference[..word.parity];
            let most = (difference.len() - usize::from(difference.len() < PARITY_TO_TRUST)) / 2;
            let length = (self.body_bytes - word.first).div_ceil(self.words);
            let Some(errors) = self.codes.errors(difference, length, most) else {
                unmended_words += 1;
                continue;
            };
            for error in errors {
                body[word.first + (length - 1 - error.from_the_end) * self.words] ^= error.difference;
            }
        }
        if unmended_words == 0 { Condition::Mended } else { Condition::Damaged { unmended_words } }
    }

    fn words(&self) -> impl Iterator<Item = Word> + use<> {
        let (words, parity_bytes) = (self.words, self.body_bytes - self.data_bytes);
        let (rounds, longer_words) = (parity_bytes / words, parity_bytes % words);
        let firsts = (self.data_bytes % words..words).chain(0..self.data_bytes % words);
        firsts.enumerate().map(move |(first_in_parity, first)| Word {
            first,
            first_in_parity,
            parity: rounds + usize::from(first_in_parity < longer_words),
        })
    }
}
