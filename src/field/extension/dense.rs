//! GF(q^m) for q > 2, with the Frobenius map kept as a matrix.

use super::quotient::Quotient;
use super::{Extension, Field, Symbol, euclid};
use crate::field::zeros;

/// From this many symbols in a vector, an inversion costs less than the two products it spares.
const WORTH_INVERTING: usize = 4096;

pub(super) struct Dense {
    ring: Quotient,
    frobenius: Vec<u64>,
}

impl Dense {
    pub(super) fn new(ring: Quotient) -> Self {
        Self { frobenius: ring.frobenius_rows(), ring }
    }

    /// target = b₀·a − a₀·b
    fn cross(&self, target: &mut [u64], a: &[u64], b: &[u64]) {
        target.fill(0);
        self.add_scaled(target, &b[..self.width()], a);
        self.add_scaled(target, &self.base().negated(&a[..self.width()]), b);
    }
}

impl Extension for Dense {
    fn base(&self) -> &Field {
        &self.ring.base
    }

    fn degree(&self) -> usize {
        self.ring.degree
    }

    fn width(&self) -> usize {
        self.ring.width
    }

    fn modulus(&self) -> Vec<Symbol> {
        self.ring.modulus()
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.frobenius[..]) + self.ring.footprint()
    }

    fn add_scaled(&self, target: &mut [u64], factor: &[u64], source: &[u64]) {
        self.ring.add_scaled(target, factor, source);
    }

    fn add_dot(&self, sum: &mut [u64], a: &[u64], b: &[u64]) {
        for (a, b) in a.chunks_exact(self.width()).zip(b.chunks_exact(self.width())) {
            self.ring.add_scaled(sum, a, b);
        }
    }

    fn frobenius(&self, target: &mut [u64], source: &[u64]) {
        target.fill(0);
        self.ring.add_mapped(target, source, &self.frobenius);
    }

    fn invert(&self, element: &[u64]) -> Vec<u64> {
        euclid::invert(self.base(), &self.modulus(), element)
    }

    fn eliminate(&self, target: &mut [u64], pivot: &[u64]) {
        let old = target.to_vec();
        self.cross(target, &old, pivot);
    }

    fn raise_and_eliminate(&self, target: &mut [u64], pivot: &[u64]) {
        let mut raised = zeros(target.len());
        self.ring.add_mapped(&mut raised, target, &self.frobenius);
        self.cross(target, &raised, pivot);
    }

    fn prepare_pivot(&self, pivot: &mut [u64]) {
        if pivot.len() / self.width() * self.degree() >= WORTH_INVERTING {
            let monic = self.scaled(&self.invert(&pivot[..self.width()]), pivot);
            pivot.copy_from_slice(&monic);
        }
    }
}
