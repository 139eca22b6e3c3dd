//! The remaining fields: odd p^e with e > 1, and 2^e with e > 8. Symbols go by logarithms, and
//! all but short matrix products by the kernels of the prime field.

use super::digit_planes::DigitPlanes;
use super::logarithms::Logarithms;
use super::{Arithmetic, Kernel, Product, Symbol};

pub(super) struct Tabled {
    logarithms: Logarithms,
    /// Zech's table: the logarithm of one more than each power. Empty in characteristic 2.
    successors: Vec<u32>,
    /// Absent in characteristic 2.
    planes: Option<DigitPlanes>,
    exponent: usize,
    kernel: Kernel,
}

impl Tabled {
    pub(super) fn new(p: u32, polynomial: u32, kernel: Kernel) -> Self {
        let (logarithms, exponent) = (Logarithms::new(p, polynomial), polynomial.ilog(p));
        let successor = |&a: &Symbol| logarithms.log(a - a % p as Symbol + (a + 1) % p as Symbol);
        let successors = if p > 2 { logarithms.powers.iter().map(successor).collect() } else { Vec::new() };
        let planes = (p > 2).then(|| DigitPlanes::new(p, exponent, |a, b| logarithms.multiply(a, b), kernel));
        Self { logarithms, successors, planes, exponent: exponent as usize, kernel }
    }

    /// One symbol at a time: for sums too short to repay anything cleverer.
    fn add_short_product(&self, product: Product<'_>) {
        let rows = product.target.chunks_exact_mut(product.width);
        for (row, factors) in rows.zip(product.coefficients.chunks(product.coefficient_width)) {
            for (&factor, source) in
                bytemuck::cast_slice(factors).iter().zip(product.source.chunks_exact(product.width))
            {
                self.add_scaled_symbols(bytemuck::cast_slice_mut(row), factor, bytemuck::cast_slice(source));
            }
        }
    }

    /// Σ c_i·row_i = Σ_j t^j · (Σ of the rows whose c_i has bit j): a product over GF(2), and a short one.
    fn add_product_by_bits(&self, product: Product<'_>) {
        let (exponent, source, width) = (self.exponent, product.source, product.width);
        let terms = source.len() / width;
        let coefficient_width = terms.div_ceil(64);
        let (mut bits, mut planes) = (vec![0; exponent * coefficient_width], vec![0; exponent * width]);
        let powers_of_t: [u64; 4] = bytemuck::cast(std::array::from_fn::<Symbol, 16, _>(|bit| 1 << bit));
        for (target, factors) in
            product.target.chunks_exact_mut(width).zip(product.coefficients.chunks(product.coefficient_width))
        {
            for (word, factors) in bytemuck::cast_slice::<_, Symbol>(factors)[..terms].chunks(64).enumerate()
            {
                for bit in 0..exponent {
                    let with_bit = factors
                        .iter()
                        .rev()
                        .fold(0, |mask, factor| mask << 1 | u64::from((factor >> bit) & 1));
                    bits[bit * coefficient_width + word] = with_bit;
                }
            }
            planes.fill(0);
            self.kernel.bit_product(&mut Product {
                target: &mut planes,
                coefficients: &bits,
                coefficient_width,
                source,
                width,
            });
            self.add_short_product(Product {
                target,
                coefficients: &powers_of_t,
                coefficient_width: 4,
                source: &planes,
                width,
            });
        }
    }
}

impl Arithmetic for Tabled {
    #[inline]
    fn add(&self, a: Symbol, b: Symbol) -> Symbol {
        if self.successors.is_empty() || a == 0 || b == 0 {
            return a ^ b;
        }
        let tables = &self.logarithms;
        tables.powers[tables.sum(tables.log(a), self.successors[tables.quotient(b, a)])]
    }

    #[inline]
    fn multiply(&self, a: Symbol, b: Symbol) -> Symbol {
        self.logarithms.multiply(a, b)
    }

    fn invert(&self, a: Symbol) -> Symbol {
        self.logarithms.invert(a)
    }

    fn add_product(&self, product: Product<'_>) {
        let terms = product.source.len() / product.width;
        match &self.planes {
            // Splitting into digits has a fixed cost, and one for each digit of each symbol.
            Some(planes)
                if terms * product.target.len() >= 8 * self.exponent && 3 * terms >= self.exponent =>
            {
                planes.add_product(product)
            }
            None if terms > 2 * self.exponent => self.add_product_by_bits(product),
            _ => self.add_short_product(product),
        }
    }

    fn footprint(&self) -> usize {
        self.logarithms.footprint() + size_of_val(&self.successors[..])
    }
}
