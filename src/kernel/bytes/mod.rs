//! Loops over GF(2^e), e ≤ 8, with one symbol in each byte.

pub(super) mod butterflies;
pub(super) mod convolve;
pub(super) mod eliminate;
pub(super) mod insert;
mod inverse;
pub(super) mod leaves;
pub(super) mod map_table;
mod one_row;
mod product;
pub(super) mod scaled;
pub(super) mod spans;
pub(super) mod tables;
pub(super) mod thin;
pub(super) mod word_values;

#[cfg(target_arch = "x86_64")]
pub(super) use product::narrow_product;
pub(super) use product::product;
