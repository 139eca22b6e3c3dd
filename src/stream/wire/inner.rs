//! The code within each datagram: interleaved Reed–Solomon words. It is linear over the stream's
//! field, so a combination of sound datagrams is sound.

use super::reed_solomon::{Divisor, LONGEST_WORD, MOST_PARITY, ReedSolomon, Remainder};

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
        let (data, parity) = body.split_at_mut(self.data_bytes);
        parity.fill(0);
        self.add_parity(parity, data);
    }

    /// What the body's parity differs by from that of its data. It is linear in the body.
    pub(in crate::stream) fn syndrome(&self, body: &[u8]) -> Vec<u8> {
        let (data, parity) = body.split_at(self.data_bytes);
        let mut syndrome = parity.to_vec();
        self.add_parity(&mut syndrome, data);
        syndrome
    }

    /// Mends every word that has few enough errors.
    pub(in crate::stream) fn mend(&self, body: &mut [u8]) -> Condition {
        let syndrome = self.syndrome(body);
        if syndrome.iter().all(|&byte| byte == 0) {
            return Condition::Sound;
        }
        let mut unmended_words = 0;
        for word in 0..self.words {
            let difference = Vec::from_iter(self.parity_places(word).map(|place| syndrome[place]));
            if difference.iter().all(|&byte| byte == 0) {
                continue;
            }
            let most = (difference.len() - usize::from(difference.len() < PARITY_TO_TRUST)) / 2;
            let length = (self.body_bytes - word).div_ceil(self.words);
            let Some(errors) = self.codes.errors(&difference, length, most) else {
                unmended_words += 1;
                continue;
            };
            for error in errors {
                body[word + (length - 1 - error.from_the_end) * self.words] ^= error.difference;
            }
        }
        if unmended_words == 0 { Condition::Mended } else { Condition::Damaged { unmended_words } }
    }

    /// Where a word's bytes lie within the parity.
    fn parity_places(&self, word: usize) -> impl ExactSizeIterator<Item = usize> + use<> {
        let first = (word + self.words - self.data_bytes % self.words) % self.words;
        (first..self.body_bytes - self.data_bytes).step_by(self.words)
    }

    fn add_parity(&self, parity: &mut [u8], data: &[u8]) {
        let start = |word| (self.codes.divisor(self.parity_places(word).len()), 0);
        let mut words: Vec<(&Divisor, Remainder)> = (0..self.words).map(start).collect();
        // The words take turns, so that their look-ups do not wait for each other.
        let rounds = data.chunks_exact(4 * self.words);
        let rest = rounds.remainder();
        for round in rounds {
            let [first, second, third, fourth] =
                [0, 1, 2, 3].map(|row| &round[row * words.len()..][..words.len()]);
            for (word, (divisor, remainder)) in words.iter_mut().enumerate() {
                *remainder =
                    divisor.four_steps(*remainder, [first[word], second[word], third[word], fourth[word]]);
            }
        }
        for bytes in rest.chunks(self.words) {
            for ((divisor, remainder), &byte) in words.iter_mut().zip(bytes) {
                *remainder = divisor.step(*remainder, byte);
            }
        }
        for (word, (_, remainder)) in words.into_iter().enumerate() {
            for (place, byte) in self.parity_places(word).zip(remainder.to_be_bytes()) {
                parity[place] ^= byte;
            }
        }
    }
}
