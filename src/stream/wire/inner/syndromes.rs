//! The values of a body's words at their generators' roots, and the parity that makes them zero.

use std::ops::Range;

use super::InnerCode;
use crate::field::is_zero;
use crate::generation::{bytes, bytes_mut};
use crate::kernel::{Product, Scratch, WordValues};
use crate::stream::wire::divisor::MOST_PARITY;

/// A shorter body costs less to divide, a byte at a time.
const FEWEST_BYTES_FOR_VECTORS: usize = 384;

/// A row for each root, with a byte for each word. All others are zero.
pub(super) struct Syndromes {
    rows: Scratch,
    row_bytes: usize,
}

impl Syndromes {
    pub(super) fn are_zero(&self) -> bool {
        is_zero(&self.rows)
    }

    /// Those of one word, and then zeros. `None` if all are.
    #[inline(always)]
    pub(super) fn of_word(&self, word: usize) -> Option<[u8; MOST_PARITY]> {
        let (rows, mut syndromes, mut any) = (bytes(&self.rows), [0; MOST_PARITY], 0);
        for (root, syndrome) in syndromes.iter_mut().enumerate() {
            let Some(&byte) = rows.get(root * self.row_bytes + word) else { break };
            *syndrome = byte;
            any |= byte;
        }
        (any != 0).then_some(syndromes)
    }
}

impl InnerCode {
    fn takes_vectors(&self) -> bool {
        self.body_bytes >= FEWEST_BYTES_FOR_VECTORS && self.kernel.has_byte_shuffles()
    }

    #[inline(always)]
    pub(super) fn syndromes(&self, body: &[u8]) -> Syndromes {
        let (roots, row_bytes) =
            (self.parity_of(self.words - 1), self.words.next_multiple_of(self.kernel.vector_bytes()));
        let mut rows = Scratch::new(roots * row_bytes / 8);
        let values = bytes_mut(&mut rows);
        if self.takes_vectors() && roots > 0 {
            let mut operands =
                WordValues { body, words: self.words, powers: self.codes.powers(), values, row_bytes };
            self.kernel.word_values(self.codes.tables(), &mut operands);
            if roots > self.parity {
                values[self.parity * row_bytes..][..self.weaker_words].fill(0);
            }
        } else {
            values.fill(0);
            for word in 0..self.words {
                let mut difference = self.divided(body, word);
                self.parity_places(word).zip(&mut difference).for_each(|(place, byte)| *byte ^= body[place]);
                if difference != [0; MOST_PARITY] {
                    let syndromes = self.codes.syndromes(self.kernel, &difference[..self.parity_of(word)]);
                    values[word..]
                        .iter_mut()
                        .step_by(row_bytes)
                        .zip(syndromes)
                        .for_each(|(value, new)| *value = new);
                }
            }
        }
        Syndromes { rows, row_bytes }
    }

    /// Writes the parity of a body whose data is in place.
    pub(in crate::stream) fn seal(&self, body: &mut [u8]) {
        if !self.takes_vectors() {
            for word in 0..self.words {
                self.parity_places(word)
                    .zip(self.divided(body, word))
                    .for_each(|(place, byte)| body[place] = byte);
            }
            return;
        }
        body[self.data_bytes..].fill(0);
        let syndromes = self.syndromes(body);
        for words in [0..self.weaker_words, self.weaker_words..self.words] {
            if !words.is_empty() && self.parity_of(words.start) > 0 {
                self.cancel(body, &syndromes, words);
            }
        }
    }

    /// Writes the parity of some equally strong words: the polynomial that has their values.
    fn cancel(&self, body: &mut [u8], syndromes: &Syndromes, words: Range<usize>) {
        let (parity, width) = (self.parity_of(words.start), syndromes.row_bytes / 8);
        let mut rounds = Scratch::new(parity * width);
        rounds.fill(0);
        let mut product = Product {
            target: &mut rounds,
            coefficients: self.codes.interpolation(parity),
            coefficient_width: MOST_PARITY / 8,
            source: &syndromes.rows[..parity * width],
            width,
        };
        self.kernel.byte_product_within(
            self.codes.tables(),
            &mut product,
            words.start / 8..words.end.div_ceil(8),
        );
        for (place, round) in self.parity_places(words.start).zip(rounds.chunks_exact(width)) {
            body[place..place + words.len()].copy_from_slice(&bytes(round)[words.clone()]);
        }
    }

    /// The parity that a word's data calls for, and then zeros.
    fn divided(&self, body: &[u8], word: usize) -> [u8; MOST_PARITY] {
        let first = (self.body_bytes + word) % self.words;
        self.codes.divisor(self.parity_of(word)).parity(&body[..self.data_bytes], first, self.words)
    }

    fn parity_places(&self, word: usize) -> impl Iterator<Item = usize> {
        (0..self.parity_of(word)).rev().map(move |from_the_end| self.place(word, from_the_end))
    }
}
