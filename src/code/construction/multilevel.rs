//! Etzion and Silberstein, "Error-Correcting Codes in Projective Spaces via Rank-Metric Codes and
//! Ferrers Diagrams".

use crate::code::part::components::{Components, Diagram, ParityChecks, PivotedComponent, Pivots, Words};
use crate::code::radix::Radix;
use crate::code::rectangle::Rectangle;
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::work::checkpoint;

pub(super) fn build(shape: Shape, family: &Family) -> Components {
    let mut checks = ParityChecks::default();
    let list = components(shape, family, &mut checks);
    Components::new(shape, Radix::of(family), list, checks)
}

pub(in crate::code) fn components(
    shape: Shape,
    family: &Family,
    checks: &mut ParityChecks,
) -> Vec<PivotedComponent> {
    let mut masks = Vec::new();
    pick_pivot_sets(&mut masks, 0, 0..shape.n(), shape.l, shape.delta as u32);
    masks.into_iter().map(|mask| best_component(shape, Pivots::Mask(mask), family, checks)).collect()
}

/// Extends `prefix` by `missing` of `columns` in lexicographic order, and keeps each set that is
/// at Hamming distance 2δ or more from those before it.
fn pick_pivot_sets(
    kept: &mut Vec<u32>,
    prefix: u32,
    columns: std::ops::Range<usize>,
    missing: usize,
    delta: u32,
) {
    if missing == 0 {
        checkpoint();
        // A set that is too near is most often a recent one.
        if delta == 1 || kept.iter().rev().all(|other| (other ^ prefix).count_ones() >= 2 * delta) {
            kept.push(prefix);
        }
        return;
    }
    for column in columns.start..=columns.end - missing {
        pick_pivot_sets(kept, prefix | 1 << column, column + 1..columns.end, missing - 1, delta);
    }
}

/// The top-right rectangle with the most words in the diagram; on a tie, the tallest and then the widest.
fn best_component(
    shape: Shape,
    pivots: Pivots,
    family: &Family,
    checks: &mut ParityChecks,
) -> PivotedComponent {
    checkpoint();
    let delta = shape.delta;
    let whole = Diagram::new(
        pivots,
        shape.m,
        Rectangle { rows: shape.l as u16, columns: shape.m as u16, ..Rectangle::default() },
    );
    let ((height, width), bound) = (whole.extent(), whole.dimension_bound(delta));
    let shapes = (1..=height).rev().flat_map(|rows| (1..=width).rev().map(move |columns| (rows, columns)));
    let mut best = PivotedComponent::whole(pivots, None);
    for rectangle in shapes.filter_map(|(rows, columns)| Rectangle::top(rows, columns, delta)) {
        if best.exponent == bound {
            break;
        }
        let diagram = Diagram::new(pivots, shape.m, rectangle);
        if diagram.dimension_bound(delta) <= best.exponent {
            continue;
        }
        let component = if diagram.is_full() {
            PivotedComponent::whole(pivots, Some(rectangle))
        } else {
            let free_cells = diagram.free_cells(family.base(), checks.build(rectangle, family));
            let exponent = free_cells.iter().map(|cells| cells.count_ones() as usize).sum();
            PivotedComponent { pivots, rectangle, words: Words::Ferrers { free_cells }, exponent }
        };
        if component.exponent > best.exponent {
            best = component;
        }
    }
    best
}
