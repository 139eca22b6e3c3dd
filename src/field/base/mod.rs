//! GF(q): one interface, and a representation chosen by q.

mod bits;
mod byte_planes;
mod bytes;
mod digit_planes;
mod logarithms;
mod prime;
mod tabled;

use std::ops::{Deref, Range};
use std::sync::Arc;

use super::{FieldSpec, Packing, Product, Symbol, zeros};
use crate::kernel::{ByteTables, Kernel};
use crate::work;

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

    /// The kernels' tables, if a symbol is a byte.
    fn byte_tables(&self) -> Option<&ByteTables> {
        None
    }

    /// [`Self::add_scaled`] for a few symbols of 16 bits, too few to pay for a kernel.
    fn add_scaled_symbols(&self, target: &mut [Symbol], factor: Symbol, source: &[Symbol]) {
        target
            .iter_mut()
            .zip(source)
            .for_each(|(sum, &symbol)| *sum = self.add(*sum, self.multiply(factor, symbol)));
    }

    /// Gauss–Jordan elimination all in one kernel, if there is one for rows of this width: gives the
    /// column and the row of each pivot.
    fn eliminate_short(&self, _rows: &mut [u64], _width: usize) -> Option<Vec<(usize, usize)>> {
        None
    }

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
    kernel: Kernel,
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
            (1, _) => Arc::new(bits::Bits::<1>(kernel)),
            (2, _) => Arc::new(bits::Bits::<2>(kernel)),
            (_, None) => Arc::new(prime::Prime::new(spec.order, kernel)),
            (8, Some(polynomial)) => Arc::new(bytes::Bytes::new(polynomial, kernel)),
            (_, Some(polynomial)) => Arc::new(tabled::Tabled::new(spec.characteristic, polynomial, kernel)),
        };
        Self { spec, packing, kernel, arithmetic }
    }

    #[inline]
    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel
    }

    pub(crate) fn order(&self) -> u32 {
        self.spec.order
    }

    /// [`Arithmetic::add_product`], which a running meter counts.
    #[inline]
    pub(crate) fn add_product(&self, product: Product<'_>) {
        self.count_product(&product);
        self.arithmetic.add_product(product);
    }

    /// The same, where only these limbs of each row need to come out right.
    pub(crate) fn add_product_within(&self, mut product: Product<'_>, columns: Range<usize>) {
        let Some(tables) = self.byte_tables() else { return self.add_product(product) };
        self.count_product(&product);
        self.kernel().byte_product_within(tables, &mut product, columns);
    }

    #[inline]
    fn count_product(&self, product: &Product<'_>) {
        work::count(|| {
            let rows = product.target.len() / product.width.max(1);
            // Over GF(2) half of the coefficients are zero, and the others only add.
            let per_limb = if self.order() == 2 { 2 } else { 8 };
            work::KERNEL_CALL + rows.saturating_mul(product.source.len() * per_limb)
        });
    }

    /// [`Arithmetic::add_scaled`], which a running meter counts.
    #[inline]
    pub(crate) fn add_scaled(&self, target: &mut [u64], factor: Symbol, source: &[u64]) {
        work::count(|| work::KERNEL_CALL + size_of_val(source));
        self.arithmetic.add_scaled(target, factor, source);
    }

    pub(crate) fn minus_one(&self) -> Symbol {
        (self.spec.characteristic - 1) as Symbol
    }

    #[inline]
    pub(crate) fn negate(&self, a: Symbol) -> Symbol {
        if self.spec.characteristic == 2 { a } else { self.multiply(a, self.minus_one()) }
    }

    pub(crate) fn power(&self, base: Symbol, exponent: u64) -> Symbol {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.multiply(power, power);
            if (exponent >> bit) & 1 == 1 { self.multiply(square, base) } else { square }
        })
    }

    /// `row` with every symbol negated. In characteristic 2 an owned row is given back as it is.
    pub(crate) fn negated(&self, row: impl AsRef<[u64]> + Into<Vec<u64>>) -> Vec<u64> {
        if self.spec.characteristic == 2 || row.as_ref().is_empty() {
            return row.into();
        }
        let mut negated = zeros(row.as_ref().len());
        self.add_scaled(&mut negated, self.minus_one(), row.as_ref());
        negated
    }
}
