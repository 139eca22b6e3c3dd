//! The parity of many bodies at once.
//!
//! Interleaved byte by byte, they are one body with so many times the words. Its rounds fill the vectors.

use super::InnerCode;
use crate::generation::bytes_mut;
use crate::kernel::{Runs, Scratch};

/// So many bodies stay in the cache.
pub(super) const MOST_BODIES: usize = 32;

impl InnerCode {
    /// Few bodies are slow to transpose. With many words, a round of one body fills the vectors by itself.
    pub(super) fn pays_side_by_side(&self, bodies: usize) -> bool {
        const FEWEST_BODIES: usize = 8;
        const MOST_WORDS: usize = 16;
        bodies >= FEWEST_BODIES
            && self.words <= MOST_WORDS
            && self.parity > 0
            && self.kernel.has_byte_shuffles()
    }

    /// Writes the parity of the bodies that start every `row_bytes` of `rows`.
    pub(super) fn seal_side_by_side(&self, rows: &mut [u8], row_bytes: usize) {
        let count = rows.len() / row_bytes;
        let mut scratch = Scratch::new((self.body_bytes * count).div_ceil(8));
        let interleaved = &mut bytes_mut(&mut scratch)[..self.body_bytes * count];
        self.kernel.transpose_runs(&mut Runs {
            target: interleaved,
            target_stride: count,
            source: rows,
            source_stride: row_bytes,
            count,
            run_bytes: self.data_bytes,
        });
        let [body_bytes, data_bytes, words, weaker_words] =
            [self.body_bytes, self.data_bytes, self.words, self.weaker_words].map(|of_one| of_one * count);
        Self { body_bytes, data_bytes, words, weaker_words, ..*self }.seal(interleaved);
        self.kernel.transpose_runs(&mut Runs {
            target: &mut rows[self.data_bytes..],
            target_stride: row_bytes,
            source: &interleaved[data_bytes..],
            source_stride: count,
            count: self.body_bytes - self.data_bytes,
            run_bytes: count,
        });
    }
}
