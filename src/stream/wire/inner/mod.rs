//! The code within each datagram: interleaved Reed–Solomon words. It is linear over the stream's
//! field, so a combination of sound datagrams is sound.

mod fold;
mod side_by_side;

use std::borrow::Cow;

use super::divisor::{LONGEST_WORD, MOST_PARITY};
use super::reed_solomon::ReedSolomon;
use crate::generation::bytes_mut;
use crate::kernel::Kernel;
use crate::linalg::Matrix;
use fold::{Folding, ShortBody};
use side_by_side::MOST_BODIES;

/// The polynomial of the inner code where the stream's field has none.
pub(in crate::stream) const DEFAULT_POLYNOMIAL: u32 = 285;

/// With fewer bytes of parity, a word that is mended to its limit is too often mended wrongly.
const PARITY_TO_TRUST: usize = 10;

/// Byte i of a body belongs to word i modulo their number, and the body's last bytes are parity.
#[derive(Clone)]
pub(in crate::stream) struct InnerCode {
    codes: &'static ReedSolomon,
    body_bytes: usize,
    data_bytes: usize,
    words: usize,
    /// The fewest bytes of parity in a word, and how many words have one more.
    parity: usize,
    stronger_words: usize,
    kernel: Kernel,
    folding: Option<Folding>,
}

/// How a body arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stream) enum Condition {
    Sound,
    Mended,
    Damaged {
        unmended_words: usize,
    },
    /// The inner code passed it, and the tag of a sealed stream did not.
    WrongTag {
        was_mended: bool,
    },
}

impl InnerCode {
    pub(in crate::stream) fn new(polynomial: Option<u32>, body_bytes: usize, parity_bytes: usize) -> Self {
        Self::with_kernel(Kernel::current(), polynomial, body_bytes, parity_bytes)
    }

    pub(in crate::stream) fn with_kernel(
        kernel: Kernel,
        polynomial: Option<u32>,
        body_bytes: usize,
        parity_bytes: usize,
    ) -> Self {
        let codes = ReedSolomon::over(polynomial.unwrap_or(DEFAULT_POLYNOMIAL));
        let words = body_bytes.div_ceil(LONGEST_WORD).max(parity_bytes.div_ceil(MOST_PARITY)).max(1);
        Self {
            codes,
            body_bytes,
            data_bytes: body_bytes - parity_bytes,
            words,
            parity: parity_bytes / words,
            stronger_words: parity_bytes % words,
            kernel,
            folding: Folding::new(kernel, codes, body_bytes, words, parity_bytes.div_ceil(words)),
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

    /// The same for each row.
    pub(in crate::stream) fn seal_rows(&self, bodies: &mut Matrix) {
        let row_bytes = 8 * bodies.width();
        for rows in bytes_mut(bodies.limbs_mut()).chunks_mut(MOST_BODIES * row_bytes) {
            if self.pays_side_by_side(rows.len() / row_bytes) {
                self.seal_side_by_side(rows, row_bytes);
            } else {
                rows.chunks_exact_mut(row_bytes).for_each(|row| self.seal(&mut row[..self.body_bytes]));
            }
        }
    }

    /// What the body's parity differs by from that of its data. It is linear in the body.
    pub(in crate::stream) fn syndrome(&self, body: &[u8]) -> ShortBody {
        let parity_bytes = self.body_bytes - self.data_bytes;
        let mut short = match &self.folding {
            Some(folding) => folding.shorten(body),
            None => ShortBody::copy_of(body),
        };
        let data_bytes = short.len() - parity_bytes;
        let (data, syndrome) = short.split_at_mut(data_bytes);
        // A word's data ends a whole round before its parity starts, so little data reaches only the last words.
        for word in self.words.saturating_sub(data_bytes)..self.words {
            let first = (data_bytes + word) % self.words;
            let parity = self.codes.divisor(self.parity_of(word)).parity(data, first, self.words);
            for (round, byte) in parity[..self.parity_of(word)].iter().enumerate() {
                syndrome[word + round * self.words] ^= byte;
            }
        }
        short.keep_last(parity_bytes);
        short
    }

    /// Mends every word that has few enough errors. A sound body is not copied.
    pub(in crate::stream) fn mend(&self, body: &mut Cow<'_, [u8]>) -> Condition {
        self.mend_unless_ruined(body, usize::MAX)
    }

    /// If the first `ruinous` words all fail, the other words with errors count as failed without a search.
    fn mend_unless_ruined(&self, body: &mut Cow<'_, [u8]>, ruinous: usize) -> Condition {
        let syndrome = &self.syndrome(body)[..];
        if syndrome.iter().fold(0, |any, byte| any | byte) == 0 {
            return Condition::Sound;
        }
        let (mut unmended_words, mut is_ruined) = (0, false);
        for word in 0..self.words {
            is_ruined |= word == ruinous && unmended_words == ruinous;
            let parity = self.parity_of(word);
            let mut difference = [0; MOST_PARITY];
            for (round, byte) in difference[..parity].iter_mut().enumerate() {
                *byte = syndrome[word + round * self.words];
            }
            if difference == [0; MOST_PARITY] {
                continue;
            }
            let most = (parity - usize::from(parity < PARITY_TO_TRUST)) / 2;
            let last = self.data_bytes + word + (parity - 1) * self.words;
            let length = last / self.words + 1;
            let search = || self.codes.errors(self.kernel, &difference[..parity], length, most);
            let Some(errors) = (!is_ruined).then(search).flatten() else {
                unmended_words += 1;
                continue;
            };
            for error in errors {
                body.to_mut()[last - error.from_the_end * self.words] ^= error.difference;
            }
        }
        if unmended_words == 0 { Condition::Mended } else { Condition::Damaged { unmended_words } }
    }

    /// The body mended if all of it can be, and otherwise as it came.
    pub(in crate::stream) fn mended_if_whole<'a>(&self, body: Cow<'a, [u8]>) -> (Cow<'a, [u8]>, Condition) {
        let mut mended = body.clone();
        // What ruins the first two words has nearly always ruined all, and only its rank among the damaged is at stake.
        let condition = self.mend_unless_ruined(&mut mended, 2);
        (if condition <= Condition::Mended { mended } else { body }, condition)
    }

    /// Words are numbered in the order in which their parity starts.
    fn parity_of(&self, word: usize) -> usize {
        self.parity + usize::from(word < self.stronger_words)
    }
}
