//! Etzion and Silberstein, "Error-Correcting Codes in Projective Spaces via Rank-Metric Codes and
//! Ferrers Diagrams".

use super::{Block, CodeId, Component, Family, ParityChecks, Pivots};
use crate::code::component::Words;
use crate::code::ferrers::Diagram;
use crate::work::checkpoint;

pub(super) fn components(id: &CodeId, family: &Family, checks: &mut ParityChecks) -> Vec<Component> {
    let mut masks = Vec::new();
    pick_pivot_sets(&mut masks, 0, 0..id.n(), id.l, id.delta() as u32);
    masks.into_iter().map(|mask| best_component(id, Pivots::Mask(mask), family, checks)).collect()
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

/// The top-right block with the most words in the diagram; on a tie, the tallest and then the widest.
fn best_component(id: &CodeId, pivots: Pivots, family: &Family, checks: &mut ParityChecks) -> Component {
    checkpoint();
    let delta = id.delta();
    let whole =
        Diagram::new(pivots, id.m, Block { rows: id.l as u16, columns: id.m as u16, ..Block::default() });
    let ((height, width), bound) = (whole.extent(), whole.dimension_bound(delta));
    let shapes = (1..=height).rev().flat_map(|rows| (1..=width).rev().map(move |columns| (rows, columns)));
    let mut best = Component::whole(pivots, None);
    for block in shapes.filter_map(|(rows, columns)| Block::top(rows, columns, delta)) {
        if best.exponent == bound {
            break;
        }
        let diagram = Diagram::new(pivots, id.m, block);
        if diagram.dimension_bound(delta) <= best.exponent {
            continue;
        }
        let component = if diagram.is_full() {
            Component::whole(pivots, Some(block))
        } else {
            let free_cells = diagram.free_cells(family.base(), checks.build(block, family));
            let exponent = free_cells.iter().map(|cells| cells.count_ones() as usize).sum();
            Component { pivots, block, words: Words::Ferrers { free_cells }, exponent }
        };
        if component.exponent > best.exponent {
            best = component;
        }
    }
    best
}
