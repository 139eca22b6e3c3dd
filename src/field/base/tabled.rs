//! The remaining fields, by logarithms: odd p^e with e > 1, and 2^e with e > 8.

use super::logarithms::Logarithms;
use super::{Arithmetic, Product, Symbol};
use crate::kernel::PrimeModulus;

pub(super) struct Tabled {
    logarithms: Logarithms,
    /// Absent in characteristic 2, where addition is exclusive or.
    digits: Option<DigitLanes>,
}

/// Gives each base-p digit its own bits of a word, so that one integer addition adds two symbols.
struct DigitLanes {
    p: u32,
    modulus: PrimeModulus,
    exponent: u32,
    lane_bits: u32,
    /// How many symbols can be added to one before a lane overflows.
    capacity: usize,
    /// `Logarithms::powers`, spread out.
    powers: Vec<u64>,
}

impl DigitLanes {
    fn new(p: u32, exponent: u32, powers: &[Symbol]) -> Self {
        let lane_bits = 64 / exponent;
        let spread = |&symbol: &Symbol| {
            let digit = |place: u32| u64::from(u32::from(symbol) / p.pow(place) % p);
            (0..exponent).map(|place| digit(place) << (place * lane_bits)).sum()
        };
        let capacity = ((u32::MAX >> (32 - lane_bits)) / (p - 1) - 1) as usize;
        let powers = powers.iter().map(spread).collect();
        Self { p, modulus: PrimeModulus::new(p), exponent, lane_bits, capacity, powers }
    }

    #[inline]
    fn gather(&self, lanes: u64) -> Symbol {
        let mask = u32::MAX >> (32 - self.lane_bits);
        (0..self.exponent).rev().fold(0, |symbol, place| {
            symbol * self.p as Symbol + self.modulus.reduce((lanes >> (place * self.lane_bits)) as u32 & mask)
        })
    }
}

impl Tabled {
    pub(super) fn new(p: u32, polynomial: u32) -> Self {
        let logarithms = Logarithms::new(p, polynomial);
        let digits = (p > 2).then(|| DigitLanes::new(p, polynomial.ilog(p), &logarithms.powers));
        Self { logarithms, digits }
    }

    fn spread(&self, digits: &DigitLanes, symbol: Symbol) -> u64 {
        digits.powers[self.logarithms.sum(self.logarithms.log(symbol), 0)]
    }
}

impl Arithmetic for Tabled {
    fn add(&self, a: Symbol, b: Symbol) -> Symbol {
        self.digits
            .as_ref()
            .map_or(a ^ b, |digits| digits.gather(self.spread(digits, a) + self.spread(digits, b)))
    }

    fn multiply(&self, a: Symbol, b: Symbol) -> Symbol {
        self.logarithms.multiply(a, b)
    }

    fn invert(&self, a: Symbol) -> Symbol {
        self.logarithms.invert(a)
    }

    fn add_product(&self, product: Product<'_>) {
        let tables = &self.logarithms;
        let columns = 4 * product.width;
        let source: &[Symbol] = bytemuck::cast_slice(product.source);
        let source_logs: Vec<u32> = source.iter().map(|&symbol| tables.log(symbol)).collect();
        let coefficients: &[Symbol] = bytemuck::cast_slice(product.coefficients);
        let target: &mut [Symbol] = bytemuck::cast_slice_mut(product.target);
        let mut sums = Vec::new();
        for (row, factors) in
            target.chunks_exact_mut(columns).zip(coefficients.chunks(4 * product.coefficient_width))
        {
            let terms =
                factors.iter().zip(source_logs.chunks_exact(columns)).filter(|(factor, _)| **factor != 0);
            let mut terms = terms.map(|(&factor, logs)| (tables.log(factor), logs)).peekable();
            let Some(digits) = &self.digits else {
                for (factor, logs) in terms {
                    row.iter_mut()
                        .zip(logs)
                        .for_each(|(sum, &log)| *sum ^= tables.powers[tables.sum(factor, log)]);
                }
                continue;
            };
            while terms.peek().is_some() {
                sums.clear();
                sums.extend(row.iter().map(|&symbol| self.spread(digits, symbol)));
                for (factor, logs) in terms.by_ref().take(digits.capacity) {
                    sums.iter_mut()
                        .zip(logs)
                        .for_each(|(sum, &log)| *sum += digits.powers[tables.sum(factor, log)]);
                }
                row.iter_mut().zip(&sums).for_each(|(symbol, &sum)| *symbol = digits.gather(sum));
            }
        }
    }

    fn footprint(&self) -> usize {
        self.logarithms.footprint() + self.digits.as_ref().map_or(0, |digits| size_of_val(&digits.powers[..]))
    }
}
