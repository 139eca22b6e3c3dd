//! Matrix products over GF(p^e), for odd p, as products over GF(p) of the matrices of each digit.

use super::{Kernel, Product, Symbol};
use crate::kernel::PrimeModulus;

pub(super) struct DigitPlanes {
    p: Symbol,
    digits: usize,
    modulus: PrimeModulus,
    /// Row i has digit i of t^e, t^(e+1), …, t^(2e−2).
    folding: Vec<[u64; 4]>,
    kernel: Kernel,
}

impl DigitPlanes {
    pub(super) fn new(
        p: u32,
        digits: u32,
        multiply: impl Fn(Symbol, Symbol) -> Symbol,
        kernel: Kernel,
    ) -> Self {
        let (t, mut folding) = (p as Symbol, vec![[0; 16]; digits as usize]);
        let mut power = t.pow(digits - 1);
        for high in 0..digits as usize - 1 {
            power = multiply(power, t);
            folding.iter_mut().zip(0..).for_each(|(row, place)| row[high] = power / t.pow(place) % t);
        }
        let folding = folding.into_iter().map(bytemuck::cast::<[Symbol; 16], _>).collect();
        Self { p: t, digits: digits as usize, modulus: PrimeModulus::new(p), folding, kernel }
    }

    /// Writes each digit of `symbols` to its plane, lowest first. The planes are not shorter.
    fn split<'a>(&self, symbols: &[Symbol], mut planes: impl Iterator<Item = &'a mut [u64]>) {
        let Some(first) = planes.next() else { return };
        let mut plane = &mut bytemuck::cast_slice_mut(first)[..symbols.len()];
        plane.copy_from_slice(symbols);
        for next in planes.take(self.digits - 1) {
            let next = &mut bytemuck::cast_slice_mut(next)[..symbols.len()];
            for (digit, rest) in plane.iter_mut().zip(&mut *next) {
                (*rest, *digit) = self.modulus.divide_short(*digit);
            }
            plane = next;
        }
    }

    pub(super) fn add_product(&self, product: Product<'_>) {
        let (e, width, size) = (self.digits, product.width, product.target.len());
        let terms = product.source.len() / width;
        // The words of one digit's coefficients in a row, and of its plane of the source.
        let (stretch, plane) = (terms.div_ceil(4), terms.next_multiple_of(4) * width);
        let mut scratch = vec![0; e * plane + (2 * e - 1) * size + (size / width + 1) * e * stretch];
        let (source, rest) = scratch.split_at_mut(e * plane);
        let (sums, factors) = rest.split_at_mut((2 * e - 1) * size);
        self.split(bytemuck::cast_slice(product.source), source.chunks_mut(plane));
        self.split(bytemuck::cast_slice(product.target), sums.chunks_mut(size));
        // Highest digit first, so that the pairs of digits for each place of the product lie in step.
        let rows = product.coefficients.chunks(product.coefficient_width).take(size / width);
        for (row, given) in factors.chunks_mut(e * stretch).zip(rows) {
            self.split(&bytemuck::cast_slice(given)[..terms], row.rchunks_mut(stretch));
        }
        for (place, target) in sums.chunks_mut(size).enumerate() {
            let (first, last) = ((place + 1).saturating_sub(e), place.min(e - 1));
            let coefficients = &factors[(e - 1 + first - place) * stretch..];
            let source = &source[first * plane..last * plane + terms * width];
            let mut product = Product { target, coefficients, coefficient_width: e * stretch, source, width };
            self.kernel.prime_product(self.modulus, &mut product);
        }
        let (low, high) = sums.split_at_mut(e * size);
        let coefficients = self.folding.as_flattened();
        let mut fold = Product { target: low, coefficients, coefficient_width: 4, source: high, width: size };
        self.kernel.prime_product(self.modulus, &mut fold);
        product.target.fill(0);
        for digits in low.rchunks(size) {
            // No symbol overflows its 16 bits, so four go at once.
            product
                .target
                .iter_mut()
                .zip(digits)
                .for_each(|(word, digits)| *word = *word * u64::from(self.p) + digits);
        }
    }
}
