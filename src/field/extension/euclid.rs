//! Euclid's algorithm on packed polynomials, with their leading coefficients kept in line.
//!
//! A remainder r of degree d is held as r·x^(m−d). A step cancels the top coefficient of one row with
//! the other row and moves it up one place, so rows are only ever added whole, whatever the symbol size.
//! For an inverse, the cofactor c with r = c·a rides below: the row is (r·x^m + c)·x^(m−d).

use super::{Field, Symbol, zeros};
use crate::work;

/// A monic polynomial of degree m ≥ 1.
pub(super) struct Modulus {
    degree: usize,
    packed: Vec<u64>,
}

impl Modulus {
    pub(super) fn new(base: &Field, coefficients: &[Symbol]) -> Self {
        Self { degree: coefficients.len() - 1, packed: base.packing.pack(coefficients) }
    }

    /// Its m + 1 coefficients, constant first.
    pub(super) fn coefficients(&self, base: &Field) -> Vec<Symbol> {
        (0..=self.degree).map(|i| base.packing.get(&self.packed, i)).collect()
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(&self.packed[..])
    }

    /// Whether `a`, of a lower degree, has no factor in common with it.
    pub(super) fn is_coprime(&self, base: &Field, a: &[u64]) -> bool {
        self.reduce(base, a, None)
    }

    /// The inverse of `a`, which must be coprime to it.
    pub(super) fn invert(&self, base: &Field, a: &[u64]) -> Vec<u64> {
        let (m, mut inverse) = (self.degree, a.to_vec());
        let exists = match base.byte_tables() {
            Some(tables) => {
                let (modulus, element) =
                    (bytemuck::cast_slice(&self.packed), bytemuck::cast_slice_mut(&mut inverse));
                work::count(|| m * (work::KERNEL_CALL + 4 * m));
                base.kernel().invert_bytes(tables, &modulus[..=m], &mut element[..m])
            }
            None => self.reduce(base, a, Some(&mut inverse)),
        };
        assert!(exists, "a non-zero element of a field has an inverse");
        inverse
    }

    /// Whether the last remainder is a constant. If so, `inverse` gets its cofactor divided by it.
    fn reduce(&self, base: &Field, a: &[u64], inverse: Option<&mut [u64]>) -> bool {
        let (packing, m) = (base.packing, self.degree);
        let below = if inverse.is_some() { m } else { 0 };
        let (top, width) = (below + m, packing.width(below + m + 1));
        let mut rows = zeros(2 * width);
        let (mut fixed, mut moving) = rows.split_at_mut(width);
        moving[0] = inverse.is_some().into();
        packing.copy(fixed, below, &self.packed, 0, m + 1);
        packing.copy(moving, below, a, 0, m);
        let (mut fixed_degree, mut fixed_lead, mut degree) = (m, 1, m);
        let (minus_one, mut minus_inverse) = (base.minus_one(), base.minus_one());
        loop {
            let mut lead = packing.get(moving, top);
            if degree == 0 {
                if let Some(inverse) = inverse.filter(|_| lead != 0) {
                    fixed.fill(0);
                    base.add_scaled(fixed, base.invert(lead), moving);
                    packing.copy(inverse, 0, fixed, m, m);
                }
                return lead != 0;
            }
            if lead != 0 {
                if degree < fixed_degree {
                    (moving, fixed, degree, fixed_degree) = (fixed, moving, fixed_degree, degree);
                    minus_inverse = base.multiply(base.invert(lead), minus_one);
                    (lead, fixed_lead) = (fixed_lead, lead);
                }
                let from = packing.group_start(m - fixed_degree);
                base.add_scaled(&mut moving[from..], base.multiply(lead, minus_inverse), &fixed[from..]);
            }
            packing.shift_up(&mut moving[packing.group_start(m - degree)..]);
            degree -= 1;
        }
    }
}
