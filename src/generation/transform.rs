//! Products in GF(256^m) by evaluation at 2m − 1 or a few more points of GF(256), and interpolation, both by the
//! additive Fourier transform of Lin, Chung and Han.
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
//! GF(2^m) takes the same transform. Its polynomials have the coefficients 0 and 1, and multiplying a
//! byte by those acts on each of its bits alone. So a plane's byte, which has eight blocks, can pass
//! for one symbol of GF(256).

use std::ops::Range;

use crate::field::{Extension, Field, FieldSpec, Symbol};
use crate::kernel::{ByteTables, Kernel, LEAF_ROWS, Leaf, LeafRows, Operation, PRODUCT_TERMS, Step};

/// Steps on rows, each row a coefficient or a value of many polynomials.
pub(super) struct Transform {
    /// GF(256)
    field: Field,
    pub(super) degree: usize,
    /// 2m − 1, rounded up to whole leaves.
    pub(super) points: usize,
    /// What comes before the polynomials of the leaves are split, and what comes between that and their values.
    splitting: Vec<Step>,
    evaluation: Vec<Step>,
    leaves: Vec<Leaf>,
    /// What comes after their inverses.
    interpolation: Vec<Step>,
}

impl Transform {
    /// For an extension of GF(2) or GF(256). `None` if there are too few points.
    pub(super) fn new(extension: &dyn Extension) -> Option<Self> {
        let (base, m) = (extension.base(), extension.degree());
        let [coefficients, points] = [m, 2 * m - 1].map(|rows| rows.next_multiple_of(LEAF_ROWS));
        let rows = points.next_power_of_two();
        if points > 256 {
            return None;
        }
        let field = match base.order() {
            2 => Field::with_kernel(FieldSpec::new(256, None).ok()?, base.kernel()),
            _ => base.clone(),
        };
        let mut all_points = vec![0, 1];
        while all_points.len() < 256 {
            let last = all_points[all_points.len() / 2];
            let next = (0..256).find(|&v| field.multiply(v, v) ^ v == last)?;
            all_points.extend(all_points.clone().into_iter().map(|point| point ^ next));
        }
        let [mut forward, mut splitting, mut backward] = [(); 3].map(|()| Program {
            points: &all_points[..points],
            steps: Vec::new(),
            leaves: Vec::new(),
        });
        forward.split(coefficients);
        let forward_splitting = std::mem::take(&mut forward.steps);
        forward.evaluate(0, rows, 0, coefficients);
        splitting.split(points);
        backward.interpolate(0, rows, points);
        backward.steps.extend(splitting.steps.iter().rev());
        backward.reduce(&extension.modulus()[..m]);
        let Program { steps: evaluation, leaves, .. } = forward;
        Some(Self {
            field,
            degree: m,
            points,
            splitting: forward_splitting,
            evaluation,
            leaves,
            interpolation: backward.steps,
        })
    }

    /// The rows of coefficients that the steps work in.
    pub(super) fn rows(&self) -> usize {
        self.points.next_power_of_two()
    }

    pub(super) fn kernel(&self) -> Kernel {
        self.field.kernel()
    }

    /// The bytes in a row that has room for so many polynomials.
    pub(super) fn row_bytes(&self, polynomials: usize) -> usize {
        polynomials.max(1).next_multiple_of(self.kernel().vector_bytes())
    }

    pub(super) fn tables(&self) -> &ByteTables {
        self.field.byte_tables().expect("the symbols of GF(256) are bytes")
    }

    /// From m coefficients in the first rows to the values at the points.
    pub(super) fn evaluate(&self, mut rows: LeafRows<'_>) {
        let padding = self.degree * rows.width..self.degree.next_multiple_of(LEAF_ROWS) * rows.width;
        let end = padding.end;
        rows.coefficients[padding].fill(0);
        self.kernel().run_steps(self.tables(), &self.splitting, rows.coefficients, rows.width);
        self.kernel().split_leaves(&mut rows.coefficients[..end], rows.width);
        self.kernel().run_steps(self.tables(), &self.evaluation, rows.coefficients, rows.width);
        self.kernel().evaluate_leaves(self.tables(), &self.leaves, &mut rows);
    }

    /// From the values of a product to its m reduced coefficients.
    pub(super) fn interpolate(&self, mut rows: LeafRows<'_>) {
        self.kernel().interpolate_leaves(self.tables(), &self.leaves, &mut rows);
        rows.coefficients[self.points * rows.width..].fill(0);
        self.kernel().run_steps(self.tables(), &self.interpolation, rows.coefficients, rows.width);
    }

    pub(super) fn footprint(&self) -> usize {
        self.field.footprint()
            + size_of::<Step>()
                * (self.splitting.capacity() + self.evaluation.capacity() + self.interpolation.capacity())
            + size_of::<Leaf>() * self.leaves.capacity()
    }
}

/// Steps being written down.
struct Program<'a> {
    points: &'a [Symbol],
    steps: Vec<Step>,
    leaves: Vec<Leaf>,
}

impl Program<'_> {
    fn push(&mut self, operation: Operation, a: usize, b: usize, rows: usize) {
        let (operation, a, b) = match operation {
            Operation::AddScaled(0) => return,
            Operation::AddScaled(1) => (Operation::Add, a, b),
            Operation::Butterfly(0) | Operation::InverseButterfly(0) => (Operation::Add, b, a),
            _ => (operation, a, b),
        };
        if rows > 0 {
            self.steps.push(Step { operation, a: a as u16, b: b as u16, rows: rows as u16 });
        }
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

    /// Whether the top two levels of a whole transform of these points go in one step.
    fn has_two_levels(&self, first: usize, size: usize) -> bool {
        (size / LEAF_ROWS).ilog2().is_multiple_of(2) && first + size <= self.points.len()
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

    /// Of `size` rows from `first` on, the first `values` hold the polynomials of leaves, and the others already
    /// hold their coefficients. Turns the first into coefficients too.
    fn interpolate(&mut self, first: usize, size: usize, values: usize) {
        if values == 0 || size == LEAF_ROWS {
            return;
        }
        let half = size / 2;
        let (second, factor) = (first + half, self.points[first / half] as u8);
        if values == size && self.has_two_levels(first, size) {
            (0..4).for_each(|quarter| self.interpolate(first + quarter * size / 4, size / 4, size / 4));
            self.push(Operation::InverseButterflies(self.factors(first, size)), first, second, half);
        } else if values >= half {
            self.interpolate(first, half, half);
            // Where f₁ is known, the first half's coefficient gives the second half's.
            self.push(Operation::Add, first + values, first + values - half, size - values);
            self.interpolate(second, half, values - half);
            self.push(Operation::InverseButterfly(factor), first, second, half);
        } else {
            self.push(Operation::AddScaled(factor), first + values, second + values, half - values);
            self.interpolate(first, half, values);
            self.push(Operation::AddScaled(factor), first, second, half);
        }
    }

    /// Replaces x^m by the modulus's `tail`, from the top down, in runs that miss their targets.
    fn reduce(&mut self, tail: &[Symbol]) {
        let m = tail.len();
        let tail = &tail[..=tail.iter().rposition(|&term| term != 0).unwrap_or(0)];
        let longest_run = m + 1 - tail.len();
        let mut end = 2 * m - 1;
        while end > m {
            let start = m.max(end - longest_run);
            for (lowest, terms) in (0..).step_by(PRODUCT_TERMS).zip(tail.chunks(PRODUCT_TERMS)) {
                self.add_product(start - m + lowest, start..end, terms);
            }
            end = start;
        }
    }

    /// Adds the `source` times a few terms to the rows from `first` on.
    fn add_product(&mut self, first: usize, source: Range<usize>, terms: &[Symbol]) {
        match <[Symbol; PRODUCT_TERMS]>::try_from(terms) {
            Ok(all) if all.iter().any(|&term| term > 1) => {
                self.push(
                    Operation::AddProduct(all.map(|term| term as u8)),
                    first,
                    source.start,
                    source.len(),
                );
            }
            _ => {
                for (row, &term) in (first..).zip(terms) {
                    self.push(Operation::AddScaled(term as u8), row, source.start, source.len());
                }
            }
        }
    }
}
