//! Seeded random matrices. Only the raw ChaCha8 stream is used, which no crate update changes.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::Matrix;
use crate::error::Error;
use crate::field::{Field, Symbol, is_zero};

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// The streams of one seed are independent, so parallel tasks can each have their own.
    pub(crate) fn new(seed: u64, stream: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(stream);
        Self(generator)
    }

    pub(crate) fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }

    /// Uniform in 0..bound.
    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        let fair = u32::MAX - u32::MAX % bound;
        loop {
            let draw = self.0.next_u32();
            if draw < fair {
                return draw % bound;
            }
        }
    }

    pub(crate) fn matrix(&mut self, order: u32, rows: usize, columns: usize) -> Matrix {
        if !matches!(order, 2 | 256) {
            return Matrix::from_fn(order, rows, columns, |_, _| self.below(order) as Symbol);
        }
        let mut padded = Matrix::zero(order, rows, columns.next_multiple_of(64));
        self.fill(bytemuck::cast_slice_mut(padded.limbs_mut()));
        padded.select_range(0..columns)
    }

    /// Uniform among the matrices of the highest rank. Over a quarter of all are.
    pub(crate) fn full_rank(&mut self, field: &Field, rows: usize, columns: usize) -> Matrix {
        loop {
            let matrix = self.matrix(field.order(), rows, columns);
            // A relay draws single rows all the time.
            let rank = if rows == 1 {
                usize::from(!is_zero(matrix.limbs()))
            } else {
                matrix.clone().into_rank(field)
            };
            if rank == rows.min(columns) {
                return matrix;
            }
        }
    }
}

/// Checks a probability that the user gave as `parameter`.
pub(crate) fn check_chance(parameter: &'static str, chance: f64) -> Result<(), Error> {
    if (0.0..=1.0).contains(&chance) {
        return Ok(());
    }
    Err(Error::refused(parameter, chance, "must be a chance from 0 to 1"))
}

/// Uniform from 0 up to but not including 1.
pub(crate) fn uniform(random: &mut Random) -> f64 {
    let mut draw = [0; 8];
    random.fill(&mut draw);
    (u64::from_le_bytes(draw) >> 11) as f64 / (1u64 << 53) as f64
}
