//! Decoding a lifted Gabidulin code by interpolation, in O(ℓ²) operations in GF(q^m): Kötter and
//! Kschischang, "Coding for Errors and Erasures in Random Network Coding".
//!
//! The decoder looks for the least Q(x, y) = N(x) + Λ(y) that vanishes on the received rows, with y
//! weighing k − 1. Within the radius Λ is the subspace polynomial of the errors, and N = −Λ∘f.
//! A subspace polynomial has Λ₀ ≠ 0, so f follows from the low coefficients upward. That needs no
//! inverse Frobenius, and only the first k coefficients of N and Λ.

use super::Gabidulin;
use crate::field::{is_zero, zeros};
use crate::linalg::Matrix;
use crate::work::checkpoint;

/// A candidate for Q, as one vector so that each step is one vector operation: its values at the
/// received rows, then Λ, then N.
struct Candidate {
    vector: Vec<u64>,
    /// The weighted q-degree.
    degree: usize,
}

impl Gabidulin<'_> {
    /// Decodes the span of the rows (x_i, y_i), which may be dependent. `x` has m columns, like `y`.
    ///
    /// If a codeword is within the radius, this is its message. Otherwise it is `None` or some
    /// other message: the caller measures the distance.
    pub(crate) fn decode(&self, x: &Matrix, y: &Matrix) -> Option<Matrix> {
        let (field, width, k) = (self.field, self.field.width(), self.k);
        // The rank is ℓ − κ + γ, and κ + γ ≤ ℓ − k.
        let most_errors = (x.rows().checked_sub(k)? / 2).min(self.length - k);
        let lambda_at = x.rows() * width;
        let n_at = lambda_at + (most_errors + 1).min(k) * width;
        let n_end = n_at + k * width;
        let candidate = |values: &Matrix, one_at: usize, degree: usize| {
            let mut vector = zeros(n_end + width);
            vector[..lambda_at].copy_from_slice(values.words());
            vector[one_at] = 1;
            Candidate { vector, degree }
        };
        let (mut led_by_x, mut led_by_y) = (candidate(x, n_at, 0), candidate(y, lambda_at, k - 1));
        let mut raised = zeros(n_end + width);
        let mut end = n_at + width;
        for start in (0..lambda_at).step_by(width) {
            checkpoint();
            let misses = |candidate: &Candidate| !is_zero(&candidate.vector[start..start + width]);
            let (x_misses, y_misses) = (misses(&led_by_x), misses(&led_by_y));
            if !y_misses && is_zero(&led_by_y.vector[start..lambda_at]) {
                break;
            }
            // The lesser of those that miss this row cancels the other's value, then its own.
            let (pivot, other) = match (x_misses, y_misses) {
                (false, false) => continue,
                (true, _) if !y_misses || led_by_x.degree <= led_by_y.degree => {
                    (&mut led_by_x, &mut led_by_y)
                }
                _ => (&mut led_by_y, &mut led_by_x),
            };
            field.prepare_pivot(&mut pivot.vector[start..end]);
            if x_misses && y_misses {
                field.eliminate(&mut other.vector[start..end], &pivot.vector[start..end]);
            }
            // The q-th power moves each coefficient up one place, and leaves the values in theirs.
            raised[start..lambda_at].copy_from_slice(&pivot.vector[start..lambda_at]);
            raised[lambda_at + width..end + width].copy_from_slice(&pivot.vector[lambda_at..end]);
            for word in 0..width {
                (raised[lambda_at + word], raised[n_at + word]) = (0, 0);
            }
            end = n_end.min(end + width);
            field.raise_and_eliminate(&mut raised[start..end], &pivot.vector[start..end]);
            std::mem::swap(&mut pivot.vector, &mut raised);
            pivot.degree += 1;
            if led_by_y.degree >= k + most_errors {
                return None;
            }
        }
        let errors = led_by_y.degree + 1 - k;
        self.divide(&led_by_y.vector[lambda_at..n_end], n_at - lambda_at, errors.min(k - 1))
    }

    /// Solves N = −Λ∘f, given Λ and N end to end: f_i = −(N_i + Σ_j Λ_j · f_{i−j}^(q^j)) / Λ₀.
    fn divide(&self, lambda_and_n: &[u64], n_at: usize, terms: usize) -> Option<Matrix> {
        let (field, width) = (self.field, self.field.width());
        let lead = &lambda_and_n[..width];
        if is_zero(lead) {
            return None;
        }
        let mut lambda = field.scaled(&field.base().negated(&field.invert(lead)), lambda_and_n);
        let mut message = lambda.split_off(n_at);
        // f_{i−1}, f_{i−2}^q, …, and their q-th powers.
        let (mut window, mut raised) = (zeros((terms + 1) * width), zeros((terms + 1) * width));
        for (i, coefficient) in message.chunks_exact_mut(width).enumerate() {
            checkpoint();
            let used = i.min(terms) * width;
            if used > 0 {
                field.frobenius(&mut raised[width..width + used], &window[..used]);
                field.add_dot(coefficient, &lambda[width..width + used], &raised[width..width + used]);
            }
            raised[..width].copy_from_slice(coefficient);
            std::mem::swap(&mut window, &mut raised);
        }
        Some(Matrix::from_words(field.base().order(), field.degree(), message))
    }
}
