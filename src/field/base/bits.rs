//! GF(2), 64 symbols a word.

use super::{Arithmetic, Kernel, Product, Symbol};

pub(super) struct Bits(pub(super) Kernel);

impl Arithmetic for Bits {
    fn add(&self, a: Symbol, b: Symbol) -> Symbol {
        a ^ b
    }

    fn multiply(&self, a: Symbol, b: Symbol) -> Symbol {
        a & b
    }

    fn invert(&self, a: Symbol) -> Symbol {
        a
    }

    fn add_product(&self, mut product: Product<'_>) {
        self.0.bit_product(&mut product);
    }

    fn footprint(&self) -> usize {
        0
    }

    fn add_scaled(&self, target: &mut [u64], factor: Symbol, source: &[u64]) {
        if factor != 0 {
            target.iter_mut().zip(source).for_each(|(t, s)| *t ^= s);
        }
    }
}
