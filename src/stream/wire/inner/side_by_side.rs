//! The parity of many bodies at once.
//!
//! Transposed, a round of all bodies is one row of bytes, and all of it stands for the same power of x. The
//! remainders of all words are then one matrix product, and nothing is left to divide.

use super::InnerCode;
use crate::generation::{bytes, bytes_mut};
use crate::kernel::{Product, Runs, Scratch};
use crate::stream::wire::divisor::MOST_PARITY;

/// So many bodies stay in the cache.
pub(super) const MOST_BODIES: usize = 32;

/// A round must be whole limbs.
const LANES_IN_A_LIMB: usize = 8;

impl InnerCode {
    /// Few bodies leave lanes empty. With many words, a round of one body fills the vectors by itself.
    pub(super) fn pays_side_by_side(&self, bodies: usize) -> bool {
        const MOST_WORDS: usize = 16;
        bodies >= LANES_IN_A_LIMB
            && self.words <= MOST_WORDS
            && self.parity > 0
            && self.kernel.has_byte_shuffles()
    }

    /// Writes the parity of the bodies that start every `row_bytes` of `rows`.
    pub(super) fn seal_side_by_side(&self, rows: &mut [u8], row_bytes: usize) {
        let (count, parity_bytes) = (rows.len() / row_bytes, self.body_bytes - self.data_bytes);
        let lanes = count.next_multiple_of(LANES_IN_A_LIMB);
        // Zeros go before the data, so that the last round is whole.
        let places = self.body_bytes.next_multiple_of(self.words);
        let (data_start, parity_start) = (places - self.body_bytes, places - parity_bytes);
        let mut columns = Scratch::new(places * lanes / 8);
        bytes_mut(&mut columns)[..data_start * lanes].fill(0);
        bytes_mut(&mut columns)[parity_start * lanes..].fill(0);
        self.kernel.transpose_runs(&mut Runs {
            target: &mut bytes_mut(&mut columns)[data_start * lanes..],
            target_stride: lanes,
            source: rows,
            source_stride: row_bytes,
            count,
            run_bytes: self.data_bytes,
        });

        let place_limbs = lanes / 8;
        self.add_remainders(&mut columns, self.words * place_limbs, self.parity_of(self.words - 1));
        if self.weaker_words < self.words {
            // The weaker words' generator divides the others', and they have one round of data left.
            let weaker_limbs = self.weaker_words * place_limbs;
            let end = &mut columns[parity_start * place_limbs - weaker_limbs..];
            self.add_last_round(end, self.words * place_limbs, weaker_limbs);
        }

        self.kernel.transpose_runs(&mut Runs {
            target: &mut rows[self.data_bytes..],
            target_stride: row_bytes,
            source: &bytes(&columns)[parity_start * lanes..],
            source_stride: lanes,
            count: parity_bytes,
            run_bytes: count,
        });
    }

    /// Adds the remainder of all other rounds to the last `parity` ones.
    fn add_remainders(&self, rounds: &mut [u64], round_limbs: usize, parity: usize) {
        let (data, remainder) = rounds.split_at_mut(rounds.len() - parity * round_limbs);
        let data_rounds = data.len() / round_limbs;
        let powers = self.codes.divisor(parity).falling_powers_of_x(parity..=parity + data_rounds - 1);
        let coefficient_width = data_rounds.div_ceil(8);
        let mut coefficients = vec![0; MOST_PARITY * coefficient_width];
        self.kernel.transpose_runs(&mut Runs {
            target: bytes_mut(&mut coefficients),
            target_stride: 8 * coefficient_width,
            source: powers.as_flattened(),
            source_stride: MOST_PARITY,
            count: data_rounds,
            run_bytes: MOST_PARITY,
        });
        let mut product = Product {
            target: remainder,
            coefficients: &coefficients[..parity * coefficient_width],
            coefficient_width,
            source: data,
            width: round_limbs,
        };
        self.kernel.byte_product(self.codes.tables(), &mut product);
    }

    /// The same for the first of some rounds, in the weaker words alone, which come first.
    fn add_last_round(&self, rounds: &mut [u64], round_limbs: usize, weaker_limbs: usize) {
        let (data, remainder) = rounds.split_at_mut(round_limbs);
        let power = self.codes.divisor(self.parity).falling_powers_of_x(self.parity..=self.parity)[0];
        for (round, factor) in remainder.chunks_exact_mut(round_limbs).zip(power) {
            let (target, source) = (&mut round[..weaker_limbs], &data[..weaker_limbs]);
            self.kernel.add_scaled_bytes(self.codes.tables(), target, factor, source);
        }
    }
}
