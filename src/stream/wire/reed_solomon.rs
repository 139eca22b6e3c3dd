//! Shortened Reed–Solomon codes over GF(256), for any polynomial of the field.
//!
//! A word with r bytes of parity is a polynomial, highest coefficient first, that has the roots
//! α⁰ … α^(r−1). α is the smallest byte that generates the field.

use std::sync::OnceLock;

use smallvec::{SmallVec, smallvec};

use super::divisor::{Divisor, LONGEST_WORD, MOST_PARITY};
use crate::kernel::{ByteTables, Convolution, Kernel, Vandermonde};

/// α⁰ … α²⁵⁵, which fill whole vectors.
const ALL_POWERS: usize = 256;

/// About as many bytes as a word has parity, without an allocation.
type Short = SmallVec<[u8; 24]>;

/// The codes of every strength over one field.
pub(super) struct ReedSolomon {
    /// Twice over, so that logarithms can be added without a remainder.
    powers: [u8; 2 * LONGEST_WORD],
    logarithms: [u8; 256],
    /// By the number of parity bytes.
    divisors: [OnceLock<Box<Divisor>>; MOST_PARITY + 1],
    tables: OnceLock<Box<ByteTables>>,
    vandermonde: Vandermonde,
    /// By the number of parity bytes too.
    interpolations: [OnceLock<Vec<u64>>; MOST_PARITY + 1],
}

/// One wrong byte of a word.
pub(super) struct ByteError {
    /// Counted from the word's last byte.
    pub(super) from_the_end: u8,
    pub(super) difference: u8,
}

/// No word can be mended of more.
type ByteErrors = SmallVec<[ByteError; MOST_PARITY / 2]>;

impl ReedSolomon {
    /// The codes over the field of this irreducible polynomial.
    pub(super) fn over(polynomial: u32) -> &'static Self {
        static FIELDS: [OnceLock<Box<ReedSolomon>>; 256] = [const { OnceLock::new() }; 256];
        FIELDS[polynomial as usize % 256].get_or_init(|| Box::new(Self::new(polynomial)))
    }

    fn new(polynomial: u32) -> Self {
        let powers_of = |base: u8| {
            std::iter::successors(Some(1), move |&power| Some(long_product(power, base, polynomial)))
        };
        let generates = |&base: &u8| powers_of(base).take(LONGEST_WORD).skip(1).all(|power| power != 1);
        let alpha = (2..=u8::MAX).find(generates).expect("a field has a generator");
        let mut codes = Self {
            powers: [0; _],
            logarithms: [0; _],
            divisors: Default::default(),
            tables: OnceLock::new(),
            vandermonde: [[0; _]; _],
            interpolations: Default::default(),
        };
        for (exponent, power) in powers_of(alpha).take(codes.powers.len()).enumerate() {
            codes.powers[exponent] = power;
            codes.logarithms[usize::from(power)] = (exponent % LONGEST_WORD) as u8;
        }
        for (place, byte) in codes.vandermonde.as_flattened_mut().iter_mut().enumerate() {
            *byte = codes.powers[place / ALL_POWERS * (place % ALL_POWERS) % LONGEST_WORD];
        }
        codes
    }

    /// Multiplication in this field, as the kernels want it.
    pub(super) fn tables(&self) -> &ByteTables {
        self.tables.get_or_init(|| Box::new(ByteTables::new(256, |a, b| self.multiply(a, b))))
    }

    pub(super) fn divisor(&self, parity: usize) -> &Divisor {
        self.divisors[parity].get_or_init(|| Box::new(self.new_divisor(parity)))
    }

    fn new_divisor(&self, parity: usize) -> Divisor {
        Divisor::new(&self.with_roots(self.powers[..parity].iter())[1..=parity], |a, b| self.multiply(a, b))
    }

    /// The monic polynomial, highest coefficient first, and then zeros.
    fn with_roots<'a>(&self, roots: impl Iterator<Item = &'a u8>) -> [u8; MOST_PARITY + 1] {
        let mut polynomial = [0; MOST_PARITY + 1];
        polynomial[0] = 1;
        for (degree, &root) in roots.enumerate() {
            for term in (1..=degree + 1).rev() {
                polynomial[term] ^= self.multiply(polynomial[term - 1], root);
            }
        }
        polynomial
    }

    pub(super) fn powers(&self) -> &Vandermonde {
        &self.vandermonde
    }

    /// The matrix from so many syndromes to the bytes of parity that have them, by Lagrange's formula. Its rows
    /// have [`MOST_PARITY`] bytes.
    pub(super) fn interpolation(&self, parity: usize) -> &[u64] {
        self.interpolations[parity].get_or_init(|| {
            let (roots, mut rows) = (&self.powers[..parity], vec![0; parity * MOST_PARITY / 8]);
            for (column, &root) in roots.iter().enumerate() {
                let others = &self.with_roots(roots.iter().filter(|&&other| other != root))[..parity];
                let value = self.evaluate(others.iter(), root);
                for (row, &coefficient) in
                    bytemuck::cast_slice_mut(&mut rows).chunks_exact_mut(MOST_PARITY).zip(others)
                {
                    row[column] = self.divide(coefficient, value);
                }
            }
            rows
        })
    }

    /// A word's values at its roots, given what its parity differs by from that of its data.
    pub(super) fn syndromes(&self, kernel: Kernel, difference: &[u8]) -> Short {
        let lowest_first = Short::from_iter(difference.iter().rev().copied());
        Short::from_slice(&self.at_first_powers(kernel, &lowest_first, difference.len())[..difference.len()])
    }

    /// The at most `most` errors of a word of `length` bytes. By Berlekamp and Massey's algorithm, Chien's search
    /// and Forney's formula.
    pub(super) fn errors(
        &self,
        kernel: Kernel,
        syndromes: &[u8],
        length: usize,
        most: usize,
    ) -> Option<ByteErrors> {
        if let Some(error) = self.single_error(syndromes) {
            return (most > 0 && usize::from(error.from_the_end) < length).then(|| smallvec![error]);
        }
        let locator = self.shortest_recurrence(syndromes);
        let count = locator.len() - 1;
        if count > most {
            return None;
        }
        // Its value at α^(−i) is zero if byte i from the end is wrong.
        let values = &self.at_first_powers(kernel, &locator, ALL_POWERS)[ALL_POWERS - length..];
        if usize::from(values.iter().map(|&value| u8::from(value == 0)).sum::<u8>()) != count {
            return None;
        }
        let coefficient = |power: usize| self.dot(&locator[..=power], syndromes[..=power].iter().rev());
        let evaluator = Short::from_iter((0..count).map(coefficient));
        let error_at = |from_the_end: usize| {
            let root = self.powers[LONGEST_WORD - from_the_end];
            // In characteristic 2 the derivative has just the odd terms.
            let slope = self.evaluate(locator[1..].iter().step_by(2).rev(), self.multiply(root, root));
            let value = self.multiply(self.powers[from_the_end], self.evaluate(evaluator.iter().rev(), root));
            (slope != 0).then(|| ByteError {
                from_the_end: from_the_end as u8,
                difference: self.divide(value, slope),
            })
        };
        let roots = values.iter().rev().enumerate().filter(|(_, value)| **value == 0);
        roots.take(count).map(|(from_the_end, _)| error_at(from_the_end)).collect()
    }

    /// By far the commonest case needs no search: each syndrome is then the same multiple of the one before it.
    fn single_error(&self, syndromes: &[u8]) -> Option<ByteError> {
        let &[difference, second] = syndromes.first_chunk().filter(|pair| !pair.contains(&0))?;
        let ratio = self.divide(second, difference);
        let tables = self.tables();
        let is_single = syndromes.windows(2).all(|pair| tables.multiply(ratio, pair[0]) == pair[1]);
        is_single.then(|| ByteError { from_the_end: self.logarithms[usize::from(ratio)], difference })
    }

    /// Its coefficients, the constant 1 first. Their number is the recurrence's length and one more.
    fn shortest_recurrence(&self, syndromes: &[u8]) -> Short {
        let mut best = [0; MOST_PARITY + 1];
        best[0] = 1;
        // The last recurrence that was shorter, the discrepancy that ended it, and the steps since.
        let (mut earlier, mut earlier_terms, mut earlier_discrepancy, mut steps) = (best, 1, 1, 0);
        let mut terms = 1;
        for seen in 1..=syndromes.len() {
            steps += 1;
            let discrepancy = self.dot(&best[..terms], syndromes[..seen].iter().rev());
            if discrepancy == 0 {
                continue;
            }
            let (old, factor) = (best, self.divide(discrepancy, earlier_discrepancy));
            for (sum, &term) in best[steps..].iter_mut().zip(&earlier[..earlier_terms]) {
                *sum ^= self.multiply(factor, term);
            }
            if steps + earlier_terms > terms {
                (terms, earlier_terms) = (steps + earlier_terms, terms);
                (earlier, earlier_discrepancy, steps) = (old, discrepancy, 0);
            }
        }
        Short::from_slice(&best[..terms])
    }

    /// The values at α⁰, α¹, … of a polynomial with at most [`MOST_PARITY`] terms: at least `count` of them.
    fn at_first_powers(&self, kernel: Kernel, lowest_first: &[u8], count: usize) -> [u8; ALL_POWERS] {
        let mut values = [0; ALL_POWERS];
        let mut sum_of_rows = Convolution {
            target: &mut values,
            length: count,
            source: self.vandermonde.as_flattened(),
            shift: ALL_POWERS,
            factors: lowest_first,
        };
        kernel.convolve(self.tables(), &mut sum_of_rows);
        values
    }

    fn evaluate<'a>(&self, highest_first: impl Iterator<Item = &'a u8>, point: u8) -> u8 {
        highest_first.fold(0, |sum, coefficient| self.multiply(sum, point) ^ coefficient)
    }

    fn dot<'a>(&self, left: &[u8], right: impl Iterator<Item = &'a u8>) -> u8 {
        left.iter().zip(right).fold(0, |sum, (&a, &b)| sum ^ self.multiply(a, b))
    }

    fn logarithm(&self, byte: u8) -> usize {
        self.logarithms[usize::from(byte)].into()
    }

    fn multiply(&self, a: u8, b: u8) -> u8 {
        if a == 0 || b == 0 { 0 } else { self.powers[self.logarithm(a) + self.logarithm(b)] }
    }

    /// `b` is not zero.
    fn divide(&self, a: u8, b: u8) -> u8 {
        self.multiply(a, self.powers[LONGEST_WORD - self.logarithm(b)])
    }
}

/// a · b by shifting and adding, from which the tables are made.
fn long_product(a: u8, b: u8, polynomial: u32) -> u8 {
    let mut product = 0;
    for bit in (0..8).rev() {
        product <<= 1;
        if product >= 256 {
            product ^= polynomial;
        }
        if b >> bit & 1 == 1 {
            product ^= u32::from(a);
        }
    }
    product as u8
}
