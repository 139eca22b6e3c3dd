//! The code within each datagram: interleaved Reed–Solomon words. It is linear over the stream's
//! field, so a combination of sound datagrams is sound.

mod side_by_side;
mod syndromes;

use std::borrow::Cow;

use super::divisor::{LONGEST_WORD, MOST_PARITY};
use super::reed_solomon::ReedSolomon;
use crate::generation::bytes_mut;
use crate::kernel::Kernel;
use crate::linalg::Matrix;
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
    /// The fewest bytes of parity in a word, and how many words have just so many. The others have one more, and
    /// end later.
    parity: usize,
    weaker_words: usize,
    kernel: Kernel,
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
            weaker_words: words - parity_bytes % words,
            kernel,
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

    /// [`Self::seal`] for each row.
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

    /// As many bytes as a body has parity. They are linear in it, and zero just if it is sound.
    pub(in crate::stream) fn syndrome(&self, body: &[u8]) -> Vec<u8> {
        let (syndromes, mut all) =
            (self.syndromes(body), Vec::with_capacity(self.body_bytes - self.data_bytes));
        (0..self.words).for_each(|word| {
            all.extend_from_slice(&syndromes.of_word(word).unwrap_or_default()[..self.parity_of(word)])
        });
        all
    }

    /// Mends every word that has few enough errors. A sound body is not copied.
    pub(in crate::stream) fn mend(&self, body: &mut Cow<'_, [u8]>) -> Condition {
        self.mend_unless_ruined(body, usize::MAX)
    }

    /// If the first `ruinous` words all fail, the other words with errors count as failed without a search.
    fn mend_unless_ruined(&self, body: &mut Cow<'_, [u8]>, ruinous: usize) -> Condition {
        let syndromes = self.syndromes(body);
        if syndromes.are_zero() {
            return Condition::Sound;
        }
        let (mut unmended_words, mut searches) = (0, true);
        let strongest_first = (self.weaker_words..self.words).chain(0..self.weaker_words);
        for (seen, word) in (1..).zip(strongest_first) {
            if let Some(of_word) = &syndromes.of_word(word)
                && !(searches && self.mend_word(body, word, of_word))
            {
                unmended_words += 1;
            }
            if seen == ruinous && unmended_words == ruinous {
                searches = false;
            }
        }
        if unmended_words == 0 { Condition::Mended } else { Condition::Damaged { unmended_words } }
    }

    /// False if it has too many errors.
    fn mend_word(&self, body: &mut Cow<'_, [u8]>, word: usize, syndromes: &[u8]) -> bool {
        let (parity, length) = (self.parity_of(word), (self.body_bytes + word) / self.words);
        let most = (parity - usize::from(parity < PARITY_TO_TRUST)) / 2;
        let Some(errors) = self.codes.errors(self.kernel, &syndromes[..parity], length, most) else {
            return false;
        };
        for error in errors {
            body.to_mut()[self.place(word, error.from_the_end.into())] ^= error.difference;
        }
        true
    }

    /// The body mended if all of it can be, and otherwise as it came.
    pub(in crate::stream) fn mended_if_whole<'a>(&self, body: Cow<'a, [u8]>) -> (Cow<'a, [u8]>, Condition) {
        let mut mended = body.clone();
        // What ruins the first two words has nearly always ruined all, and only its rank among the damaged is at stake.
        let condition = self.mend_unless_ruined(&mut mended, 2);
        (if condition <= Condition::Mended { mended } else { body }, condition)
    }

    /// That of a word's byte in the body. Words are numbered in the order in which they end.
    fn place(&self, word: usize, from_the_end: usize) -> usize {
        self.body_bytes + word - (from_the_end + 1) * self.words
    }

    fn parity_of(&self, word: usize) -> usize {
        self.parity + usize::from(word >= self.weaker_words)
    }
}
