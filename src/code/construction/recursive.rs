//! Skachek, "Recursive Code Construction for Random Networks", section III, unrolled.
//!
//! A level with h = 0 adds the whole inner code, ℓ columns further right. A level with h > 0 adds
//! ⌊ℓ/h⌋ words, all from the inner code's lifted part, so the recursion ends there.

use crate::code::id::CodeId;
use crate::code::part::components::{PivotedComponent, Pivots, Words};
use crate::code::rectangle::Rectangle;
use crate::code::shape::Shape;

/// Whether a level with this m has an inner code: the negation of the paper's boundary condition.
fn recurses(id: &CodeId, m: usize, h: usize) -> bool {
    m >= 2 * (id.l - h) && id.l - h >= id.k
}

/// The smallest h that maximises the size. An inner code for h = 0 has at least q^ℓ > ℓ words, and
/// otherwise ⌊ℓ/h⌋ falls with h: so it is the first h that has an inner code.
fn best_h(id: &CodeId, m: usize) -> usize {
    (0..id.k).find(|&h| recurses(id, m, h)).unwrap_or(0)
}

/// The h of each level, outermost first.
pub(in crate::code) fn h_per_level(id: &CodeId) -> Vec<usize> {
    let mut taken = Vec::new();
    loop {
        let m = id.m - taken.len() * id.l;
        let given = id.h_per_level().get(taken.len()).or(id.h_per_level().last());
        let h = given.copied().unwrap_or_else(|| best_h(id, m));
        taken.push(h);
        if h > 0 || !recurses(id, m, h) {
            return taken;
        }
    }
}

pub(super) fn components(id: &CodeId, shape: Shape) -> Vec<PivotedComponent> {
    let levels = h_per_level(id);
    let mut components: Vec<_> =
        (0..levels.len()).map(|level| PivotedComponent::shifted(shape, level * id.l)).collect();
    let (shift, h) = ((levels.len() - 1) * id.l, levels[levels.len() - 1]);
    let m = id.m - shift;
    if h > 0 && recurses(id, m, h) {
        let (inner_l, inner_at) = (id.l - h, shift + id.l);
        let rectangle = Rectangle {
            first_row: h as u16,
            rows: inner_l as u16,
            columns: (m - inner_l) as u16,
            k: id.k as u16,
        };
        // V_σ, with σ − 1 = number: the unit rows S_σ above the inner codeword U_σ.
        components.extend((0..id.l / h).map(|number| PivotedComponent {
            pivots: Pivots::two_runs(
                shift + number * h..shift + (number + 1) * h,
                inner_at..inner_at + inner_l,
            ),
            rectangle,
            words: Words::One(number as u16),
            exponent: 0,
        }));
    }
    components
}
