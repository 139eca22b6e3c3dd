//! The steps of the additive Fourier transform of Lin, Chung and Han, and those of its transpose.
//!
//! Take a basis of GF(256) over GF(2) with v₀ = 1 and v_i² + v_i = v_(i−1) (Cantor's), and let point
//! u be the sum of the v_i for the bits i of u. The polynomial s_i, which is x² + x composed i times,
//! is additive, vanishes on the first 2^i points, and takes point u to point ⌊u / 2^i⌋.
//!
//! Write f = f₀ + s_i·f₁, with both parts of degree below 2^i. On the 2^(i+1) points from a multiple
//! u of that number on, s_i is λ = point u / 2^i in the first half and λ + 1 in the second. So f
//! equals f₀ + λ·f₁ on one half, and that plus f₁ on the other: one butterfly for each coefficient,
//! and two problems of half the size. The kernel solves those of [`LEAF_ROWS`] points whole.
//!
//! The transpose takes the steps backwards, each with its source and its target swapped. Its rows count from the
//! end, since its first sum belongs to the highest coefficient.

use std::ops::Range;

use crate::field::{Field, Symbol};
use crate::kernel::{LEAF_ROWS, Leaf, Operation, Step};

pub(super) struct Program {
    /// What comes before the polynomials of the leaves are split, and what comes between that and their values.
    pub(super) splitting: Vec<Step>,
    pub(super) evaluation: Vec<Step>,
    pub(super) leaves: Vec<Leaf>,
    /// The transposes of those two. The second goes on to multiply by the modulus.
    pub(super) summing: Vec<Step>,
    pub(super) joining: Vec<Step>,
}

/// All of GF(256), in the order of the points. `None` if it is another field.
pub(super) fn cantor_points(field: &Field) -> Option<Vec<Symbol>> {
    let mut points = vec![0, 1];
    while points.len() < 256 {
        let last = points[points.len() / 2];
        let next = (0..256).find(|&v| field.multiply(v, v) ^ v == last)?;
        points.extend(points.clone().into_iter().map(|point| point ^ next));
    }
    Some(points)
}

impl Program {
    /// The `points` are the first ones, in whole leaves.
    pub(super) fn new(points: &[Symbol], modulus: &[Symbol]) -> Self {
        let (m, rows) = (modulus.len() - 1, points.len().next_power_of_two());
        let coefficients = m.next_multiple_of(LEAF_ROWS);
        let [mut splitting, mut evaluation, mut summing, mut joining] =
            [(); 4].map(|()| Steps { points, steps: Vec::new(), leaves: Vec::new() });
        splitting.split(coefficients);
        evaluation.evaluate(0, rows, 0, coefficients);
        summing.sum(0, rows, coefficients);
        for step in splitting.steps.iter().rev() {
            joining.push_from_the_end(step.operation, step.b.into(), step.a.into(), step.rows.into());
        }
        joining.multiply_by_modulus(&modulus[..m]);
        Self {
            splitting: splitting.steps,
            evaluation: evaluation.steps,
            leaves: evaluation.leaves,
            summing: summing.steps,
            joining: joining.steps,
        }
    }

    pub(super) fn footprint(&self) -> usize {
        let steps = [&self.splitting, &self.evaluation, &self.summing, &self.joining].map(Vec::capacity);
        size_of::<Step>() * steps.iter().sum::<usize>() + size_of::<Leaf>() * self.leaves.capacity()
    }
}

/// Steps being written down.
struct Steps<'a> {
    points: &'a [Symbol],
    steps: Vec<Step>,
    leaves: Vec<Leaf>,
}

impl Steps<'_> {
    fn push(&mut self, operation: Operation, a: usize, b: usize, rows: usize) {
        let (operation, a, b) = match operation {
            Operation::AddScaled(0) => return,
            Operation::AddScaled(1) | Operation::TransposedButterfly(0) => (Operation::Add, a, b),
            Operation::Butterfly(0) => (Operation::Add, b, a),
            _ => (operation, a, b),
        };
        if rows > 0 {
            self.steps.push(Step { operation, a: a as u16, b: b as u16, rows: rows as u16 });
        }
    }

    fn push_from_the_end(&mut self, operation: Operation, a: usize, b: usize, rows: usize) {
        let end = self.points.len().next_power_of_two();
        self.push(operation, end - a - rows, end - b - rows, rows);
    }

    /// Rewrites the polynomial in the first `length` rows as f₀ + s_i·f₁, and its parts likewise, down to the
    /// leaves. Above those, s_i is s_(i−4) of t = s₄ = x¹⁶ + x, and going by way of the powers of t adds less.
    fn split(&mut self, length: usize) {
        // t^(2^j) has just two terms.
        self.divide(0, length, &|j| vec![1 << j]);
        // s_j has the term t^(2^b) where j choose b is odd.
        self.divide(0, length, &|j| Vec::from_iter((0..j).filter(|b| b & j == *b).map(|b| LEAF_ROWS << b)));
    }

    /// Divides the `length` rows from `first` on by the monic polynomial of 2^j leaves' degree, and then the
    /// remainder and the quotient likewise. Its `lower_terms` have the coefficient 1, so that only adds rows.
    fn divide(&mut self, first: usize, length: usize, lower_terms: &dyn Fn(usize) -> Vec<usize>) {
        if length <= LEAF_ROWS {
            return;
        }
        let half = length.next_power_of_two() / 2;
        let terms = lower_terms((half / LEAF_ROWS).ilog2() as usize);
        // No lower term is above x^(half/2), so that many rows of the quotient are final at once.
        let middle = length.min(half + half / 2);
        for quotient in [middle..length, half..middle] {
            for term in &terms {
                let from = first + quotient.start;
                self.push(Operation::Add, from - half + term, from, quotient.len());
            }
        }
        self.divide(first, half, lower_terms);
        self.divide(first + half, length - half, lower_terms);
    }

    /// The factor of the run of `size` points from `first` on, then those of its halves, and so on.
    fn factors<const COUNT: usize>(&self, first: usize, size: usize) -> [u8; COUNT] {
        std::array::from_fn(|place| {
            let runs = 1 << (place + 1).ilog2();
            let run = place + 1 - runs;
            self.points[2 * (first * runs / size + run)] as u8
        })
    }

    /// Turns the `filled` coefficients from row `source` on into values at the `size` points from `first` on, as far
    /// as those are in use. Above the last two leaves, `source` is `first`.
    fn evaluate(&mut self, first: usize, size: usize, source: usize, filled: usize) {
        if first >= self.points.len() {
            return;
        }
        if size <= 2 * LEAF_ROWS {
            return self.push_leaves(first..first + size, source, filled);
        }
        let half = size / 2;
        let (second, factor) = (first + half, self.points[first / half] as u8);
        let (low, high) = (filled.min(half), filled.saturating_sub(half));
        // Leaves change no row, so both halves can read the same polynomial.
        let shares_rows = high == 0 && half == 2 * LEAF_ROWS;
        if second >= self.points.len() {
            self.push(Operation::AddScaled(factor), first, second, high);
        } else if !shares_rows {
            self.push(Operation::Butterfly(factor), first, second, high);
            self.push(Operation::Copy, second + high, first + high, low - high);
        }
        self.evaluate(first, half, first, low);
        self.evaluate(second, half, if shares_rows { first } else { second }, low);
    }

    /// One or two leaves. The second does its half of the last butterflies as it reads its rows.
    fn push_leaves(&mut self, points: Range<usize>, source: usize, filled: usize) {
        let high = (filled > LEAF_ROWS).then_some(source + LEAF_ROWS);
        let mut low = source;
        if let (Some(high), factor @ 1..) = (high, self.points[points.start / LEAF_ROWS] as u8) {
            low = points.start;
            if low != source {
                self.push(Operation::Copy, low, source, LEAF_ROWS);
            }
            self.push(Operation::AddScaled(factor), low, high, LEAF_ROWS);
        }
        for first in (points.start..points.end.min(self.points.len())).step_by(LEAF_ROWS) {
            self.leaves.push(Leaf {
                low: low as u16,
                high: high.filter(|_| first > points.start).map(|high| high as u16),
                levels: self.factors(first, LEAF_ROWS),
            });
        }
    }

    /// Multiplies the m sums in the last rows by x^m + `tail`, and keeps the powers from x⁰ up. It goes up in runs
    /// that miss their sources.
    fn multiply_by_modulus(&mut self, tail: &[Symbol]) {
        let (m, end) = (tail.len(), self.points.len().next_power_of_two());
        let degree = tail.iter().rposition(|&term| term != 0).unwrap_or(0);
        for start in (0..degree).step_by(m - degree) {
            for (power, &term) in tail.iter().enumerate().skip(start + 1) {
                let rows = (power - start).min(m - degree);
                self.push(Operation::AddScaled(term as u8), end - m + start, end - power + start, rows);
            }
        }
    }

    /// Turns the sums of the leaves among the `size` points from `first` on into the first `wanted` sums of them all.
    fn sum(&mut self, first: usize, size: usize, wanted: usize) {
        if first >= self.points.len() || size == LEAF_ROWS {
            return;
        }
        let half = size / 2;
        let (second, factor) = (first + half, self.points[first / half] as u8);
        let (low, high) = (wanted.min(half), wanted.saturating_sub(half));
        self.sum(first, half, low);
        self.sum(second, half, low);
        if second >= self.points.len() {
            self.push_from_the_end(Operation::AddScaled(factor), second, first, high);
        } else {
            self.push_from_the_end(Operation::TransposedButterfly(factor), first, second, high);
            self.push_from_the_end(Operation::Add, first + high, second + high, low - high);
        }
    }
}
