//! GF(q) and GF(q^m), on rows of symbols packed into 64-bit limbs.

mod base;
mod conway;
mod extension;
pub(crate) mod notation;
mod packing;
mod spec;
#[cfg(test)]
mod tests;

pub(crate) use base::Field;
pub(crate) use extension::Extension;
pub(crate) use packing::{Packing, is_zero, zeros};
pub(crate) use spec::FieldSpec;

pub(crate) use crate::kernel::Product;

/// An element of GF(q): an integer whose base-p digits are a polynomial's coefficients.
pub(crate) type Symbol = u16;
