//! GF(q^m). An element is a packed row of m symbols, constant first, and a vector is elements
//! end to end: the rows of an ℓ × m matrix already are a vector of length ℓ.

mod binary;
mod dense;
mod discriminant;
mod euclid;
mod modulus;
mod quotient;

use super::{Field, Symbol, zeros};

/// The operations on vectors that linearized polynomials need.
pub(crate) trait Extension: Send + Sync {
    fn base(&self) -> &Field;
    /// m
    fn degree(&self) -> usize;
    /// Words in an element.
    fn width(&self) -> usize;
    /// The m + 1 coefficients of the defining polynomial, constant first.
    fn modulus(&self) -> Vec<Symbol>;
    /// Bytes held beside the base field.
    fn footprint(&self) -> usize;

    /// target += factor · source
    fn add_scaled(&self, target: &mut [u64], factor: &[u64], source: &[u64]);
    /// sum += Σ a_i · b_i
    fn add_dot(&self, sum: &mut [u64], a: &[u64], b: &[u64]);
    /// target = source^q, element by element
    fn frobenius(&self, target: &mut [u64], source: &[u64]);
    /// The inverse of an element that is not zero.
    fn invert(&self, element: &[u64]) -> Vec<u64>;

    /// Replaces `target` by a non-zero multiple of target − (target₀ / pivot₀) · pivot.
    /// The freedom to scale spares an inversion.
    fn eliminate(&self, target: &mut [u64], pivot: &[u64]);

    /// Raises `target`, which starts as `pivot` does, to the q-th power; then [`Self::eliminate`].
    fn raise_and_eliminate(&self, target: &mut [u64], pivot: &[u64]);

    /// Scales `pivot` where that makes eliminating with it cheaper.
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
            2 => Box::new(modulus::binary(self, degree)),
            _ => Box::new(modulus::dense(self, degree)),
        }
    }
}
