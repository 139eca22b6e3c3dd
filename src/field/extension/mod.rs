//! GF(q^m). An element is a packed row of m symbols, constant first, and a vector is elements
//! end to end: the rows of an ℓ × m matrix already are a vector of length ℓ.

mod binary;
mod dense;
mod discriminant;
mod euclid;
mod modulus;
mod multiples;
mod quotient;
mod ternary;

use super::{Field, Symbol, is_zero, zeros};
use crate::work::checkpoint;

/// The operations on vectors that linearized polynomials need.
pub(crate) trait Extension: Send + Sync {
    fn base(&self) -> &Field;
    /// m
    fn degree(&self) -> usize;
    /// Limbs in an element.
    fn width(&self) -> usize;
    /// The m + 1 coefficients of the defining polynomial, constant first.
    fn modulus(&self) -> Vec<Symbol>;
    /// Bytes held beside the base field.
    fn footprint(&self) -> usize;

    /// target += factor · source
    fn add_scaled(&self, target: &mut [u64], factor: &[u64], source: &[u64]);
    /// target += Σ_j factors_j · row_j. Row j begins `stride` · j limbs into `rows`, and is as long as
    /// the target.
    fn add_combination(&self, target: &mut [u64], factors: &[u64], rows: &[u64], stride: usize) {
        for (j, factor) in factors.chunks_exact(self.width()).enumerate() {
            checkpoint();
            self.add_scaled(target, factor, &rows[j * stride..][..target.len()]);
        }
    }
    /// Adds `row` times each factor to a vector of its own. Those lie end to end in `targets`.
    fn add_outer(&self, targets: &mut [u64], factors: &[u64], row: &[u64]) {
        for (target, factor) in targets.chunks_exact_mut(row.len()).zip(factors.chunks_exact(self.width())) {
            if !is_zero(factor) {
                checkpoint();
                self.add_scaled(target, factor, row);
            }
        }
    }
    /// sum += Σ a_i · b_i
    fn add_dot(&self, sum: &mut [u64], a: &[u64], b: &[u64]);
    /// target = source^q, element by element
    fn frobenius(&self, target: &mut [u64], source: &[u64]);
    /// The inverse of an element that is not zero.
    fn invert(&self, element: &[u64]) -> Vec<u64>;

    /// Cancels the first elements of two vectors with the pivot P, whose first element p is not zero.
    /// One of them may be empty, and P is spoiled.
    ///
    /// - `other`, R with the first element r, becomes a non-zero multiple of R − (r/p)·P.
    /// - `raised`, S with the first element p, becomes a non-zero multiple of S^q − p^(q−1)·P.
    ///
    /// The freedom to scale spares an inversion.
    fn cancel(&self, pivot: &mut [u64], other: &mut [u64], raised: &mut [u64]);

    /// Scales `pivot` where that makes cancelling with it cheaper.
    fn prepare_pivot(&self, _pivot: &mut [u64]) {}

    /// source^q
    fn raised(&self, source: &[u64]) -> Vec<u64> {
        let mut power = zeros(source.len());
        self.frobenius(&mut power, source);
        power
    }

    /// factor · source
    fn scaled(&self, factor: &[u64], source: &[u64]) -> Vec<u64> {
        let mut product = zeros(source.len());
        self.add_scaled(&mut product, factor, source);
        product
    }
}

impl Field {
    /// GF(q^degree). Finding its polynomial can take a second.
    pub(crate) fn extension(&self, degree: usize) -> Box<dyn Extension> {
        match self.order() {
            2 => Box::new(modulus::binary(self, degree).with_leaps()),
            3 => Box::new(modulus::ternary(self, degree)),
            _ => Box::new(modulus::dense(self, degree)),
        }
    }

    /// GF(q)\[x\] modulo a monic polynomial of degree 1 or more, constant first, unless it is reducible.
    pub(crate) fn extension_modulo(&self, coefficients: &[Symbol]) -> Option<Box<dyn Extension>> {
        modulus::given(self, coefficients)
    }
}
