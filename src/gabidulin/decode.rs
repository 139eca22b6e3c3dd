//! Decoding a lifted Gabidulin code by interpolation, in O(ℓ²) operations in GF(q^m): Kötter and
//! Kschischang, "Coding for Errors and Erasures in Random Network Coding".
//!
//! **The goal.** A clean row is (x, f(x)). The decoder looks for the least Q(x, y) = N(x) + Λ(y), with
//! N and Λ linearized, that vanishes on all received rows. The term x^(q^i) weighs i, and y^(q^j)
//! weighs k − 1 + j, as much as f(x)^(q^j) can. Within the radius, N + Λ∘f has more independent roots,
//! the clean rows, than its degree allows. So N = −Λ∘f, and Λ is the subspace polynomial of the errors.
//!
//! **Interpolation.** Two candidates vanish on the rows so far: the least whose heaviest term is in x,
//! and the least whose heaviest term is in y. They start as x and y. At the next row, call the lesser
//! of those that do not vanish P, and its value there p.
//!
//! 1. The other, R with the value r, becomes R − (r/p)·P. Its heaviest term stays.
//! 2. P becomes P^q − p^(q−1)·P, which weighs one more.
//!
//! Both steps are linear in the coefficients and in the values alike, so a candidate carries its values
//! at the later rows along, and is never evaluated. It is one vector over GF(q^m):
//!
//! ```text
//! | values at the rows | Λ_0 | N_0 … N_(k−1) | Λ_1 Λ_2 … |
//!      ^ start                  weights 0 … k − 1, k, k + 1 …  ^ end
//! ```
//!
//! The values before `start` are zero by now, and the coefficients from `end` on are still zero, so
//! each step is one operation on the elements between them.
//!
//! **Division.** A subspace polynomial has Λ_0 ≠ 0, so f follows from the low coefficients upward. That
//! needs no inverse Frobenius, and only the first k coefficients of N and Λ: the others are not kept.

use super::Gabidulin;
use crate::field::{is_zero, zeros};
use crate::linalg::Matrix;
use crate::work::checkpoint;

struct Candidate<'a> {
    vector: &'a mut [u64],
    /// The weight of its heaviest term.
    weight: usize,
}

impl<'a> Candidate<'a> {
    /// The single term whose coefficient is at the limb `term`, in a vector that is zero so far.
    fn new(vector: &'a mut [u64], values: &Matrix, term: usize, weight: usize) -> Self {
        vector[..values.limbs().len()].copy_from_slice(values.limbs());
        vector[term] = 1;
        Self { vector, weight }
    }
}

impl Gabidulin<'_> {
    /// Decodes the span of the rows (x_i, y_i), which may be dependent. `x` has m columns, like `y`.
    ///
    /// If a codeword is within the radius, this is its message. Otherwise it is `None` or some
    /// other message: the caller measures the distance.
    pub(crate) fn decode(&self, x: &Matrix, y: &Matrix) -> Option<Matrix> {
        let (field, width, k) = (self.field, self.field.width(), self.k);
        // With κ erasures and γ errors the rank is ℓ − κ + γ, and κ + γ ≤ ℓ − k.
        let most_errors = (x.rows().checked_sub(k)? / 2).min(self.length - k);
        let lambda_0 = x.rows() * width;
        let (n_0, lambda_1) = (lambda_0 + width, lambda_0 + (k + 1) * width);
        let limbs = lambda_1 + most_errors.min(k - 1) * width;
        let mut vectors = zeros(3 * limbs);
        let (both, mut raised) = vectors.split_at_mut(2 * limbs);
        let (first, second) = both.split_at_mut(limbs);
        let mut led_by_x = Candidate::new(first, x, n_0, 0);
        let mut led_by_y = Candidate::new(second, y, lambda_0, k - 1);
        let mut end = n_0 + width;
        for start in (0..lambda_0).step_by(width) {
            checkpoint();
            let misses = |candidate: &Candidate<'_>| {
                candidate.vector[start..start + width].iter().any(|&limb| limb != 0)
            };
            let (x_misses, y_misses) = (misses(&led_by_x), misses(&led_by_y));
            // Once the errors are used up, the answer vanishes on all the later rows too.
            if !y_misses && is_zero(&led_by_y.vector[start..lambda_0]) {
                break;
            }
            if !x_misses && !y_misses {
                continue;
            }
            let x_is_pivot = x_misses && (!y_misses || led_by_x.weight <= led_by_y.weight);
            let (pivot, other) =
                if x_is_pivot { (&mut led_by_x, &mut led_by_y) } else { (&mut led_by_y, &mut led_by_x) };
            field.prepare_pivot(&mut pivot.vector[start..end]);
            pivot.weight += 1;
            end = end.max(n_0 + (pivot.weight + 1) * width).min(limbs);
            // The q-th power leaves each value in its place, and moves each coefficient to the next.
            raised[start..lambda_0].copy_from_slice(&pivot.vector[start..lambda_0]);
            raised[n_0 + width..end].copy_from_slice(&pivot.vector[n_0..end - width]);
            raised[lambda_0..n_0 + width].fill(0);
            if end > lambda_1 {
                raised[lambda_1..lambda_1 + width].copy_from_slice(&pivot.vector[lambda_0..n_0]);
            }
            // After the last row only the candidate led by y is of use.
            let is_last = start + width == lambda_0;
            let span = |is_wanted: bool| if is_wanted { start..end } else { 0..0 };
            let for_other = span(x_misses && y_misses && (x_is_pivot || !is_last));
            let for_pivot = span(!(x_is_pivot && is_last));
            field.cancel(&mut pivot.vector[start..end], &mut other.vector[for_other], &mut raised[for_pivot]);
            std::mem::swap(&mut pivot.vector, &mut raised);
            if led_by_y.weight >= k + most_errors {
                return None;
            }
        }
        let errors = led_by_y.weight + 1 - k;
        let used = lambda_1 + errors.min(k - 1) * width;
        self.divide(&led_by_y.vector[lambda_0..n_0], &led_by_y.vector[n_0..used])
    }

    /// Solves N = −Λ∘f, given Λ_0, and then N followed by the rest of Λ. Comparing the coefficients
    /// of z^(q^i) gives f_i = −(N_i + Σ_{j≥1} Λ_j · f_{i−j}^(q^j)) / Λ_0.
    fn divide(&self, lambda_0: &[u64], n_and_lambda: &[u64]) -> Option<Matrix> {
        let (field, width) = (self.field, self.field.width());
        if is_zero(lambda_0) {
            return None;
        }
        let mut scaled = field.scaled(&field.base().negated(field.invert(lambda_0)), n_and_lambda);
        let (message, lambda) = scaled.split_at_mut(self.k * width);
        // The window holds f_{i−1}, f_{i−2}^q, …, whose q-th powers are the terms of the sum.
        let mut windows = zeros(2 * (width + lambda.len()));
        let (mut window, mut raised) = windows.split_at_mut(width + lambda.len());
        for (i, coefficient) in message.chunks_exact_mut(width).enumerate() {
            checkpoint();
            let used = lambda.len().min(i * width);
            if used > 0 {
                field.frobenius(&mut raised[width..width + used], &window[..used]);
                field.add_dot(coefficient, &lambda[..used], &raised[width..width + used]);
            }
            raised[..width].copy_from_slice(coefficient);
            std::mem::swap(&mut window, &mut raised);
        }
        scaled.truncate(self.k * width);
        Some(Matrix::from_limbs(field.base().order(), field.degree(), scaled))
    }
}
