//! GF(2^e) for e from 2 to 8, one symbol a byte.

use super::logarithms::Logarithms;
use super::{Arithmetic, Kernel, Product, Symbol};
use crate::kernel::{ByteTables, SHORT_BYTE_ROWS};

pub(super) struct Bytes {
    logarithms: Logarithms,
    tables: ByteTables,
    kernel: Kernel,
}

impl Bytes {
    pub(super) fn new(polynomial: u32, kernel: Kernel) -> Self {
        let logarithms = Logarithms::new(2, polynomial);
        let order = 1 << polynomial.ilog2();
        let tables = ByteTables::new(order, |a, b| logarithms.multiply(a.into(), b.into()) as u8)
            .with_inverses(order, |a| logarithms.invert(a.into()) as u8);
        Self { logarithms, tables, kernel }
    }
}

impl Arithmetic for Bytes {
    fn add(&self, a: Symbol, b: Symbol) -> Symbol {
        a ^ b
    }

    fn multiply(&self, a: Symbol, b: Symbol) -> Symbol {
        self.logarithms.multiply(a, b)
    }

    fn invert(&self, a: Symbol) -> Symbol {
        self.logarithms.invert(a)
    }

    fn add_product(&self, mut product: Product<'_>) {
        self.kernel.byte_product(&self.tables, &mut product);
    }

    fn add_scaled(&self, target: &mut [u64], factor: Symbol, source: &[u64]) {
        self.kernel.add_scaled_bytes(&self.tables, target, factor as u8, source);
    }

    fn eliminate_short(&self, rows: &mut [u64], width: usize) -> Option<Vec<(usize, usize)>> {
        /// The kernel has no checkpoints.
        const MOST_ROWS: usize = 1024;
        let is_short = width <= SHORT_BYTE_ROWS && rows.len() <= MOST_ROWS * width;
        is_short.then(|| self.kernel.eliminate_bytes(&self.tables, rows, width))
    }

    fn byte_tables(&self) -> Option<&ByteTables> {
        Some(&self.tables)
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.logarithms.footprint()
    }
}
