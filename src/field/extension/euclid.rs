//! Euclid's algorithm on packed polynomials, from the constant end: cancel the constant term and
//! divide by x. Rows then stay aligned with each other, whatever the symbol size.

use super::{Field, Symbol};

/// Whether `a` has no factor in common with `modulus`, whose constant term is not zero.
pub(super) fn is_coprime(base: &Field, modulus: &[Symbol], a: &[u64]) -> bool {
    reduce(base, modulus, a, |_| {}).is_some()
}

/// The inverse of `a`, not zero, modulo the irreducible `modulus`.
pub(super) fn invert(base: &Field, modulus: &[Symbol], a: &[u64]) -> Vec<u64> {
    let packing = base.packing;
    let whole = pack(base, modulus);
    // Each remainder is its cofactor times a.
    let mut cofactors = [vec![0; whole.len()], vec![0; whole.len()]];
    cofactors[0][0] = 1;
    let constant = reduce(base, modulus, a, |step| {
        let [moving, other] = &mut cofactors;
        match step {
            Step::Swap => std::mem::swap(moving, other),
            Step::Add(factor) => base.add_scaled(moving, factor, other),
            Step::DivideByX => {
                let factor = cancelling(base, packing.get(moving, 0), modulus[0]);
                base.add_scaled(moving, factor, &whole);
                packing.shift_down(moving);
            }
        }
    });
    let mut inverse = vec![0; a.len()];
    let constant = constant.expect("a non-zero element of a field has an inverse");
    base.add_scaled(&mut inverse, base.invert(constant), &cofactors[0][..a.len()]);
    inverse
}

/// What happens to the first of two remainders.
enum Step {
    Swap,
    Add(Symbol),
    DivideByX,
}

/// Gives the constant that the first remainder ends as, or `None` if there is a common factor.
fn reduce(base: &Field, modulus: &[Symbol], a: &[u64], mut follow: impl FnMut(Step)) -> Option<Symbol> {
    let packing = base.packing;
    let mut other = pack(base, modulus);
    let mut moving = a.to_vec();
    moving.resize(other.len(), 0);
    let (mut length, mut other_length) = (packing.length(&moving), modulus.len());
    while length > 0 {
        while packing.get(&moving, 0) == 0 {
            packing.shift_down(&mut moving[..packing.width(length)]);
            length -= 1;
            follow(Step::DivideByX);
        }
        if length == 1 {
            return Some(packing.get(&moving, 0));
        }
        if length < other_length {
            (moving, other, length, other_length) = (other, moving, other_length, length);
            follow(Step::Swap);
        }
        let factor = cancelling(base, packing.get(&moving, 0), packing.get(&other, 0));
        let width = packing.width(other_length);
        base.add_scaled(&mut moving[..width], factor, &other[..width]);
        length = packing.length(&moving[..packing.width(length)]);
        follow(Step::Add(factor));
    }
    None
}

/// −a / b
fn cancelling(base: &Field, a: Symbol, b: Symbol) -> Symbol {
    base.negate(base.multiply(a, base.invert(b)))
}

fn pack(base: &Field, coefficients: &[Symbol]) -> Vec<u64> {
    let mut row = vec![0; base.packing.width(coefficients.len())];
    coefficients.iter().enumerate().for_each(|(i, &c)| base.packing.set(&mut row, i, c));
    row
}
