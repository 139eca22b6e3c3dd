//! Products in GF(256^m) by evaluation at 2m − 1 points of GF(256), and interpolation, both by the
//! additive Fourier transform of Lin, Chung and Han.
//!
//! Take a basis of GF(256) over GF(2) with v₀ = 1 and v_i² + v_i = v_(i−1) (Cantor's), and let point
//! u be the sum of the v_i for the bits i of u. The polynomial s_i, which is x² + x composed i times,
//! is additive, vanishes on the first 2^i points, and takes point u to point ⌊u / 2^i⌋.
//!
//! Write f = f₀ + s_i·f₁, with both parts of degree below 2^i. On the 2^(i+1) points from a multiple
//! u of that number on, s_i is λ = point u / 2^i in the first half and λ + 1 in the second. So f
//! equals f₀ + λ·f₁ on one half, and that plus f₁ on the other: one butterfly for each coefficient,
//! and two problems of half the size.

use crate::field::{Extension, Symbol};
use crate::kernel::{Operation, Step};

/// Two lists of steps on rows, each row a coefficient or a value of many polynomials.
pub(super) struct Transform {
    /// 2m − 1
    pub(super) points: usize,
    /// From m coefficients to the values at the points.
    pub(super) evaluation: Vec<Step>,
    /// From the values of a product, with zeros in the rows after them, to its m reduced coefficients.
    pub(super) interpolation: Vec<Step>,
}

impl Transform {
    /// `None` unless the base field is GF(256) and has enough points.
    pub(super) fn new(extension: &dyn Extension) -> Option<Self> {
        let (field, m) = (extension.base(), extension.degree());
        let (points, rows) = (2 * m - 1, (2 * m - 1).next_power_of_two());
        if field.order() != 256 || points > 256 {
            return None;
        }
        let mut all_points = vec![0, 1];
        while all_points.len() < 256 {
            let last = all_points[all_points.len() / 2];
            let next = (0..256).find(|&v| field.multiply(v, v) ^ v == last)?;
            all_points.extend(all_points.clone().into_iter().map(|point| point ^ next));
        }
        let [mut forward, mut splitting, mut backward] =
            [(); 3].map(|()| Program { points: &all_points[..points], steps: Vec::new() });
        forward.split(0, m);
        forward.evaluate(0, rows, m);
        splitting.split(0, points);
        backward.interpolate(0, rows, points);
        backward.steps.extend(splitting.steps.iter().rev());
        backward.reduce(&extension.modulus()[..m]);
        Some(Self { points, evaluation: forward.steps, interpolation: backward.steps })
    }

    /// The rows that the steps work in.
    pub(super) fn rows(&self) -> usize {
        self.points.next_power_of_two()
    }

    pub(super) fn footprint(&self) -> usize {
        size_of::<Step>() * (self.evaluation.capacity() + self.interpolation.capacity())
    }
}

/// Steps being written down.
struct Program<'a> {
    points: &'a [Symbol],
    steps: Vec<Step>,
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

    /// Rewrites the polynomial in the `length` rows from `first` on as f₀ + s_i·f₁, and its parts
    /// likewise. The coefficients of s_i are 0 or 1, so dividing by it only adds rows.
    fn split(&mut self, first: usize, length: usize) {
        if length <= 2 {
            return;
        }
        let half = length.next_power_of_two() / 2;
        let level = half.ilog2();
        // No lower term is above x^(half/2), so that many rows of the quotient are final at once.
        let middle = length.min(half + half / 2);
        for quotient in [middle..length, half..middle] {
            // s_i has the term x^(2^b) where i choose b is odd.
            for term in (0..level).filter(|term| term & level == *term) {
                let from = first + quotient.start;
                self.push(Operation::Add, from - half + (1 << term), from, quotient.len());
            }
        }
        self.split(first, half);
        self.split(first + half, length - half);
    }

    /// The factors of the top two levels of a whole transform of these points, if those go in one
    /// step. Point 0 has factors that are 0, which cost less by themselves.
    fn two_levels(&self, first: usize, size: usize) -> Option<[u8; 3]> {
        let fused = first > 0 && size.ilog2().is_multiple_of(2) && first + size / 2 < self.points.len();
        fused.then(|| {
            [2 * first / size, 4 * first / size, 4 * first / size + 2].map(|point| self.points[point] as u8)
        })
    }

    /// Turns the `filled` coefficients from row `first` on into values at `size` points, as far as
    /// those are in use. The other rows may hold anything.
    fn evaluate(&mut self, first: usize, size: usize, filled: usize) {
        if size == 1 || first >= self.points.len() {
            return;
        }
        let half = size / 2;
        let (second, factor) = (first + half, self.points[first / half] as u8);
        if let Some(factors) = self.two_levels(first, size).filter(|_| filled == size) {
            self.push(Operation::Butterflies(factors), first, second, half);
            return (0..4).for_each(|quarter| self.evaluate(first + quarter * size / 4, size / 4, size / 4));
        }
        let (low, high) = (filled.min(half), filled.saturating_sub(half));
        if second < self.points.len() {
            self.push(Operation::Butterfly(factor), first, second, high);
            self.push(Operation::Copy, second + high, first + high, low - high);
        } else {
            self.push(Operation::AddScaled(factor), first, second, high);
        }
        self.evaluate(first, half, low);
        self.evaluate(second, half, low);
    }

    /// Of `size` rows from `first` on, the first `values` hold values and the others already hold
    /// their coefficients. Turns the values into coefficients too.
    fn interpolate(&mut self, first: usize, size: usize, values: usize) {
        if size == 1 || values == 0 {
            return;
        }
        let half = size / 2;
        let (second, factor) = (first + half, self.points[first / half] as u8);
        if let Some(factors) = self.two_levels(first, size).filter(|_| values == size) {
            (0..4).for_each(|quarter| self.interpolate(first + quarter * size / 4, size / 4, size / 4));
            self.push(Operation::InverseButterflies(factors), first, second, half);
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
        let longest_run = m - tail.iter().rposition(|&term| term != 0).unwrap_or(0);
        let mut end = self.points.len();
        while end > m {
            let start = m.max(end - longest_run);
            for (power, &term) in tail.iter().enumerate() {
                self.push(Operation::AddScaled(term as u8), start - m + power, start, end - start);
            }
            end = start;
        }
    }
}
