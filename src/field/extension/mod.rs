//! GF(q^m). An element is a packed row of m symbols, constant first, and a vector is elements
//! end to end: the rows of an ℓ × m matrix already are a vector of length ℓ.

mod binary;
mod dense;
mod euclid;
mod modulus;
mod quotient;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Field, Symbol};
use crate::work::Shared;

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

    /// [`Self::eliminate`], knowing that target₀ = pivot₀^q.
    fn eliminate_image(&self, target: &mut [u64], pivot: &[u64]) {
        self.eliminate(target, pivot);
    }

    /// Scales `pivot` where that makes eliminating with it cheaper.
    fn prepare_pivot(&self, _pivot: &mut [u64]) {}

    /// factor · source
    fn scaled(&self, factor: &[u64], source: &[u64]) -> Vec<u64> {
        let mut product = vec![0; source.len()];
        self.add_scaled(&mut product, factor, source);
        product
    }
}

/// The extensions of one field up to some degree, each built when it is first used.
pub(crate) struct Extensions {
    base: Field,
    by_degree: Vec<Shared<Box<dyn Extension>>>,
    built_bytes: AtomicUsize,
}

impl Extensions {
    pub(crate) fn new(base: Field, max_degree: usize) -> Self {
        let by_degree = (0..=max_degree).map(|_| Shared::default()).collect();
        Self { base, by_degree, built_bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn base(&self) -> &Field {
        &self.base
    }

    pub(crate) fn get(&self, degree: usize) -> &dyn Extension {
        let build = || {
            let extension: Box<dyn Extension> = match self.base.order() {
                2 => Box::new(modulus::binary(&self.base, degree)),
                _ => Box::new(modulus::dense(&self.base, degree)),
            };
            self.built_bytes.fetch_add(extension.footprint(), Ordering::Relaxed);
            extension
        };
        &**self.by_degree[degree].get_or_build(build)
    }

    /// Bytes held now.
    pub(crate) fn footprint(&self) -> usize {
        self.base.footprint() + size_of_val(&self.by_degree[..]) + self.built_bytes.load(Ordering::Relaxed)
    }
}
