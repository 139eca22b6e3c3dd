//! GF(q): one interface, and a representation chosen by q.

mod bits;
mod bytes;
mod logarithms;
mod prime;
mod tabled;

use std::ops::Deref;
use std::sync::Arc;

use super::{FieldSpec, Packing, Product, Symbol};
use crate::kernel::Kernel;

/// Arithmetic on symbols and on packed rows of equal width.
pub(crate) trait Arithmetic: Send + Sync {
    fn add(&self, a: Symbol, b: Symbol) -> Symbol;
    fn multiply(&self, a: Symbol, b: Symbol) -> Symbol;
    /// The inverse of a symbol that is not zero.
    fn invert(&self, a: Symbol) -> Symbol;
    /// target += coefficients · source
    fn add_product(&self, product: Product<'_>);
    /// Bytes of tables held.
    fn footprint(&self) -> usize;

    /// target += factor · source
    fn add_scaled(&self, target: &mut [u64], factor: Symbol, source: &[u64]) {
        if factor != 0 {
            let (coefficients, width) = (&[u64::from(factor)], source.len());
            self.add_product(Product { target, coefficients, coefficient_width: 1, source, width });
        }
    }
}

/// GF(q), ready to compute in. Clones share their tables.
#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) spec: FieldSpec,
    pub(crate) packing: Packing,
    pub(super) kernel: Kernel,
    arithmetic: Arc<dyn Arithmetic>,
}

impl Deref for Field {
    type Target = dyn Arithmetic;

    fn deref(&self) -> &Self::Target {
        &*self.arithmetic
    }
}

impl Field {
    pub(crate) fn new(spec: FieldSpec) -> Self {
        Self::with_kernel(spec, Kernel::current())
    }

    pub(crate) fn with_kernel(spec: FieldSpec, kernel: Kernel) -> Self {
        let packing = Packing::for_order(spec.order);
        let arithmetic: Arc<dyn Arithmetic> = match (packing.bits(), spec.polynomial) {
            (1, _) => Arc::new(bits::Bits(kernel)),
            (_, None) => Arc::new(prime::Prime::new(spec.order, kernel)),
            (8, Some(polynomial)) => Arc::new(bytes::Bytes::new(polynomial, kernel)),
            (_, Some(polynomial)) => Arc::new(tabled::Tabled::new(spec.characteristic, polynomial)),
        };
        Self { spec, packing, kernel, arithmetic }
    }

    pub(crate) fn order(&self) -> u32 {
        self.spec.order
    }

    pub(crate) fn minus_one(&self) -> Symbol {
        (self.spec.characteristic - 1) as Symbol
    }

    #[inline]
    pub(crate) fn negate(&self, a: Symbol) -> Symbol {
        if self.spec.characteristic == 2 { a } else { self.multiply(a, self.minus_one()) }
    }

    /// A copy of `row` with every symbol negated.
    pub(crate) fn negated(&self, row: &[u64]) -> Vec<u64> {
        if self.spec.characteristic == 2 || row.is_empty() {
            return row.to_vec();
        }
        let mut negated = vec![0; row.len()];
        self.add_scaled(&mut negated, self.minus_one(), row);
        negated
    }

    /// Makes `column` zero in all `rows` by adding multiples of `pivot`, whose first non-zero
    /// symbol is a one in that column. `scratch` is for reuse between calls.
    #[inline]
    pub(crate) fn clear_column(
        &self,
        rows: &mut [u64],
        column: usize,
        pivot: &[u64],
        scratch: &mut Vec<u64>,
    ) {
        if self.order() == 2 {
            return self.kernel.clear_bit_column(rows, column, pivot);
        }
        let width = pivot.len();
        scratch.clear();
        scratch.resize(width, 0);
        self.add_scaled(scratch, self.minus_one(), pivot);
        scratch.extend(rows.chunks_exact(width).map(|row| u64::from(self.packing.get(row, column))));
        let (source, coefficients) = scratch.split_at(width);
        self.add_product(Product { target: rows, coefficients, coefficient_width: 1, source, width });
    }
}
