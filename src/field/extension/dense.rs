//! GF(q^m) with the Frobenius map kept as a matrix. It serves q > 3, and the polynomials over GF(2) and
//! GF(3) whose tails are too long for their kernels.

use super::euclid::Modulus;
use super::quotient::Quotient;
use super::{Extension, Field, Symbol};
use crate::kernel::Scratch;

/// From this many symbols in a vector, an inversion costs less than the two products it spares.
const WORTH_INVERTING: usize = 4096;

pub(super) struct Dense {
    ring: Quotient,
    modulus: Modulus,
    frobenius: Vec<u64>,
}

impl Dense {
    pub(super) fn new(ring: Quotient, coefficients: &[Symbol]) -> Self {
        Self { frobenius: ring.frobenius_rows(), modulus: Modulus::new(&ring.base, coefficients), ring }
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
        self.modulus.coefficients(self.base())
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.frobenius[..])
            + self.ring.footprint()
            + self.modulus.footprint()
    }

    fn add_scaled(&self, target: &mut [u64], factor: &[u64], source: &[u64]) {
        self.ring.add_scaled(target, factor, source);
    }

    fn add_dot(&self, sum: &mut [u64], a: &[u64], b: &[u64]) {
        self.ring.add_dot(sum, a, b);
    }

    fn frobenius(&self, target: &mut [u64], source: &[u64]) {
        target.fill(0);
        self.ring.add_mapped(target, source, &self.frobenius);
    }

    fn invert(&self, element: &[u64]) -> Vec<u64> {
        self.modulus.invert(self.base(), element)
    }

    /// Each V of R and S^q, with the first element v, becomes p·V − v·P.
    fn cancel(&self, pivot: &mut [u64], other: &mut [u64], raised: &mut [u64]) {
        let (base, (p, rest)) = (self.base(), pivot.split_at(self.width()));
        // End to end, both vectors share the matrix of p.
        let size = other.len() + raised.len();
        let mut scratch = Scratch::new(2 * size);
        let (given, scaled) = scratch.split_at_mut(size);
        given[..other.len()].copy_from_slice(other);
        if !raised.is_empty() {
            self.frobenius(&mut given[other.len()..], raised);
        }
        scaled.fill(0);
        self.add_scaled(&mut scaled[p.len()..], p, &given[p.len()..]);
        let targets = [other, raised].into_iter().filter(|target| !target.is_empty());
        for (target, (given, scaled)) in
            targets.zip(given.chunks(pivot.len()).zip(scaled.chunks(pivot.len())))
        {
            // Until the first element becomes zero, it holds −v.
            let (minus_v, target) = target.split_at_mut(p.len());
            minus_v.fill(0);
            base.add_scaled(minus_v, base.minus_one(), &given[..p.len()]);
            target.copy_from_slice(&scaled[p.len()..]);
            self.add_scaled(target, minus_v, rest);
            minus_v.fill(0);
        }
    }

    fn prepare_pivot(&self, pivot: &mut [u64]) {
        if pivot.len() / self.width() * self.degree() >= WORTH_INVERTING {
            let monic = self.scaled(&self.invert(&pivot[..self.width()]), pivot);
            pivot.copy_from_slice(&monic);
        }
    }
}
