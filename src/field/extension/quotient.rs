//! GF(q)[x] modulo x^m + tail, for q > 2. Multiplying by an element is a matrix over GF(q), so
//! a whole vector is scaled by one matrix product.

use std::ops::BitXor;

use super::{Field, Symbol};
use crate::field::{Product, zeros};

const MAX_DEGREE: usize = 256;

pub(super) struct Quotient {
    pub(super) base: Field,
    pub(super) degree: usize,
    pub(super) width: usize,
    /// What x^m equals: the negated tail.
    overflow: Vec<u64>,
    /// The symbols of `overflow` that are in use.
    terms: usize,
    /// For small fields whose words add cheaply: the words in use of each multiple of `overflow`.
    overflow_multiples: Vec<u64>,
}

impl Quotient {
    pub(super) fn new(base: &Field, degree: usize, tail: &[Symbol]) -> Self {
        let width = base.packing.width(degree);
        let mut overflow = zeros(width);
        tail.iter().enumerate().for_each(|(i, &c)| base.packing.set(&mut overflow, i, base.negate(c)));
        let mut overflow_multiples = Vec::new();
        if base.packing.bits() == 8 || (base.order() < 256 && base.spec.polynomial.is_none()) {
            let (source, factors) =
                (&overflow[..base.packing.width(tail.len())], Vec::from_iter(0..base.order().into()));
            overflow_multiples.resize(factors.len() * source.len(), 0);
            let (target, coefficients) = (&mut overflow_multiples[..], &factors[..]);
            base.add_product(Product {
                target,
                coefficients,
                coefficient_width: 1,
                source,
                width: source.len(),
            });
        }
        Self { base: base.clone(), degree, width, overflow, terms: tail.len(), overflow_multiples }
    }

    pub(super) fn footprint(&self) -> usize {
        8 * (self.overflow.len() + self.overflow_multiples.len())
    }

    pub(super) fn modulus(&self) -> Vec<Symbol> {
        let tail = (0..self.degree).map(|i| self.base.negate(self.base.packing.get(&self.overflow, i)));
        tail.chain([1]).collect()
    }

    pub(super) fn one(&self) -> Vec<u64> {
        let mut one = zeros(self.width);
        one[0] = 1;
        one
    }

    pub(super) fn x(&self) -> Vec<u64> {
        self.multiples(&self.one(), 2).split_off(self.width)
    }

    /// The first `count` of a, a·x, a·x², …
    fn multiples(&self, a: &[u64], count: usize) -> Vec<u64> {
        let mut rows = zeros(count * self.width);
        rows[..self.width].copy_from_slice(a);
        let p = u64::from(self.base.spec.characteristic);
        let add_modulo_p = |a: u64, b: u64| {
            const LANES: u64 = 0x0001_0001_0001_0001;
            a + b - p * (((a + b + (0x8000 - p) * LANES) >> 15) & LANES)
        };
        match (p, self.width) {
            _ if self.overflow_multiples.is_empty() => {
                self.shift_symbols(bytemuck::cast_slice_mut(&mut rows))
            }
            (2, 2) => self.shift_words(&mut rows, 2, 8, BitXor::bitxor),
            (2, 4) => self.shift_words(&mut rows, 4, 8, BitXor::bitxor),
            (2, width) => self.shift_words(&mut rows, width, 8, BitXor::bitxor),
            (_, 4) => self.shift_words(&mut rows, 4, 16, add_modulo_p),
            (_, width) => self.shift_words(&mut rows, width, 16, add_modulo_p),
        }
        rows
    }

    /// Makes each row after the first x times the row before it.
    fn shift_symbols(&self, rows: &mut [Symbol]) {
        let (length, last) = (4 * self.width, self.degree - 1);
        let overflow = &bytemuck::cast_slice(&self.overflow)[..self.terms];
        // A window slides down a buffer, so that only the few symbols at its start change.
        let mut buffer = [0; 2 * MAX_DEGREE];
        buffer[MAX_DEGREE..][..=last].copy_from_slice(&rows[..=last]);
        for (start, row) in (0..MAX_DEGREE).rev().zip(rows.chunks_exact_mut(length).skip(1)) {
            row[1..=last].copy_from_slice(&buffer[start + 1..=start + last]);
            let top = buffer[start + last + 1];
            self.base.add_scaled_symbols(&mut buffer[start..], top, overflow);
            row.iter_mut().zip(&buffer[start..start + self.terms]).for_each(|(symbol, new)| *symbol = *new);
        }
    }

    /// The same, a word at a time, for symbols of `bits` bits.
    #[inline(always)]
    fn shift_words(&self, rows: &mut [u64], width: usize, bits: usize, add: impl Fn(u64, u64) -> u64) {
        let (last, top_bit) = ((self.degree - 1) * bits / 64, (self.degree - 1) * bits % 64);
        let (short, stride) = ((self.terms * bits).div_ceil(64), self.base.packing.width(self.terms));
        let mut rows = rows.chunks_exact_mut(width);
        let Some(mut previous) = rows.next() else { return };
        for row in rows {
            let multiple = &self.overflow_multiples[(previous[last] >> top_bit) as usize * stride..][..short];
            let mut carry = 0;
            for word in (0..width).take_while(|&word| word <= last) {
                let shifted = previous[word] << bits | carry;
                row[word] = multiple.get(word).map_or(shifted, |&term| add(shifted, term));
                carry = previous[word] >> (64 - bits);
            }
            row[last] &= u64::MAX >> (64 - bits - top_bit);
            previous = row;
        }
    }

    /// Adds to `target` the images of `source`'s elements under the map with these `rows`.
    pub(super) fn add_mapped(&self, target: &mut [u64], source: &[u64], rows: &[u64]) {
        let width = self.width;
        self.base.add_product(Product {
            target,
            coefficients: source,
            coefficient_width: width,
            source: rows,
            width,
        });
    }

    /// target += factor · source. The cost follows the highest degree in `source`.
    pub(super) fn add_scaled(&self, target: &mut [u64], factor: &[u64], source: &[u64]) {
        let packing = self.base.packing;
        if source.is_empty() {
            return;
        }
        if packing.length(factor) <= 1 {
            self.base.add_scaled(target, packing.get(factor, 0), source);
        } else {
            let mut terms = 1;
            for element in source.chunks_exact(self.width) {
                terms = terms.max(packing.length(element));
                if terms == self.degree {
                    break;
                }
            }
            self.add_mapped(target, source, &self.multiples(factor, terms));
        }
    }

    pub(super) fn multiply(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut product = zeros(b.len());
        self.add_scaled(&mut product, a, b);
        product
    }

    /// a^q
    pub(super) fn raise(&self, a: &[u64]) -> Vec<u64> {
        let spec = self.base.spec;
        // Spreading costs about p short products; squaring, log₂ p long ones.
        if spec.characteristic as usize * 4 <= self.degree * spec.characteristic.ilog2() as usize {
            (0..spec.exponent()).fold(a.to_vec(), |power, _| self.spread(&power))
        } else {
            power_by_squaring(a.to_vec(), spec.order, |a, b| self.multiply(a, b))
        }
    }

    /// a^p = Σ a_i^p · x^(ip), reduced by Horner's rule in x^m.
    fn spread(&self, a: &[u64]) -> Vec<u64> {
        let (base, packing, p) = (&self.base, self.base.packing, self.base.spec.characteristic);
        let mut power = zeros(self.width);
        let mut place = 0;
        for i in (0..packing.length(a)).rev() {
            let (block, offset) = (i * p as usize / self.degree, i * p as usize % self.degree);
            for _ in block..place {
                power = self.multiply(&power, &self.overflow);
            }
            place = block;
            let term = power_by_squaring(packing.get(a, i), p, |&a, &b| base.multiply(a, b));
            let sum = base.add(packing.get(&power, offset), term);
            packing.set(&mut power, offset, sum);
        }
        power
    }

    /// The matrix of a ↦ a^q: row i is (x^q)^i.
    pub(super) fn frobenius_rows(&self) -> Vec<u64> {
        let step = self.multiples(&self.raise(&self.x()), self.degree);
        let mut rows = zeros(self.degree * self.width);
        rows[0] = 1;
        for index in 1..self.degree {
            let (previous, row) = rows[(index - 1) * self.width..][..2 * self.width].split_at_mut(self.width);
            self.add_mapped(row, previous, &step);
        }
        rows
    }
}

/// base^exponent for a positive exponent.
pub(super) fn power_by_squaring<T: Clone>(base: T, exponent: u32, multiply: impl Fn(&T, &T) -> T) -> T {
    (0..exponent.ilog2()).rev().fold(base.clone(), |power, bit| {
        let square = multiply(&power, &power);
        if (exponent >> bit) & 1 == 1 { multiply(&square, &base) } else { square }
    })
}
