//! From some syndromes to the faults in known directions, and to the other syndromes.

use std::borrow::Cow;

use super::elimination::{Elements, ScaledMatrix, exchange_all};
use super::without_division::Fractions;
use crate::generation::block_map::symbols_in_an_element;
use crate::generation::combine::rows_of;
use crate::generation::{Coder, Geometry};
use crate::linalg::Matrix;

/// With fewer rows, their inversions cost less than the transforms.
const FEWEST_ROWS_WITHOUT_DIVISION: usize = 3;

pub(super) struct Solution {
    /// For each fault, the check whose syndrome it is solved from.
    pivots: Vec<usize>,
    /// The faults that need solving for, since they show in more than one check. Any other is that of a parity
    /// packet alone, and so is what these leave of its syndrome.
    solved: Vec<usize>,
    /// For each of those, what its pivot adds to each other syndrome, and, in the place of pivot j, to fault j.
    matrix: ScaledMatrix,
    element_symbols: usize,
}

impl Solution {
    /// Uses the first `checks` alone. `None` if they cannot tell these directions apart.
    pub(super) fn new(coder: &Coder, directions: &Matrix, checks: usize) -> Option<Self> {
        let (field, k) = (coder.extension(), coder.id().k);
        let (mut pivots, mut solved) = (vec![usize::MAX; directions.rows()], Vec::new());
        for fault in 0..directions.rows() {
            let check = directions.unit_column(fault).and_then(|packet| packet.checked_sub(k));
            match check.filter(|check| !pivots.contains(check)) {
                Some(check) => pivots[fault] = check,
                None => solved.push(fault),
            }
        }
        let effects =
            rows_of(directions, solved.iter().copied()).times(coder.field(), &coder.checks.systematic);
        let element_symbols = symbols_in_an_element(field);
        let symbols = checks * element_symbols;
        let effects = if symbols < effects.columns() { effects.select_range(0..symbols) } else { effects };
        let matrix = match &coder.transform {
            Some(transform)
                if coder.field().order() == 256 && solved.len() >= FEWEST_ROWS_WITHOUT_DIVISION =>
            {
                exchange_all(Fractions::new(field, transform, effects), checks, &solved, &mut pivots)
            }
            _ => exchange_all(Elements { field, rows: effects }, checks, &solved, &mut pivots),
        }?;
        Some(Self { pivots, solved, matrix, element_symbols })
    }

    pub(super) fn faults(&self) -> usize {
        self.pivots.len()
    }

    /// The faults that needed no solving for, each with its check.
    pub(super) fn unsolved(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pivots.iter().copied().enumerate().filter(|(fault, _)| !self.solved.contains(fault))
    }

    /// The pivots of the others.
    pub(super) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.solved.iter().map(|&fault| self.pivots[fault])
    }

    /// For each of those pivots, what it adds to each fault, but for the [scale](Self::scale).
    pub(super) fn of_the_faults(&self) -> Cow<'_, Matrix> {
        self.columns(&self.pivots)
    }

    pub(super) fn scale(&self) -> Option<&[u64]> {
        self.matrix.scale.as_deref()
    }

    /// The elements in the places of these checks.
    fn columns(&self, checks: &[usize]) -> Cow<'_, Matrix> {
        let (rows, symbols) = (&self.matrix.rows, self.element_symbols);
        if checks.iter().copied().eq(0..rows.columns() / symbols) {
            return Cow::Borrowed(rows);
        }
        Cow::Owned(
            rows.select(&Vec::from_iter(checks.iter().map(|check| check * symbols..(check + 1) * symbols))),
        )
    }

    /// The faults, and after them what they leave of the syndromes that are no pivots.
    pub(super) fn applied(&self, coder: &Coder, geometry: Geometry, syndromes: &Matrix) -> Matrix {
        let others = (0..syndromes.rows()).filter(|check| !self.pivots.contains(check));
        let outputs = Vec::from_iter(self.pivots.iter().copied().chain(others));
        let mut image = Vec::with_capacity(syndromes.limbs().len());
        for (place, &check) in outputs.iter().enumerate() {
            match self.solved.contains(&place) {
                true => image.resize(image.len() + geometry.width(), 0),
                false => image.extend_from_slice(syndromes.row(check)),
            }
        }
        let inputs = Vec::from_iter(self.inputs().map(|pivot| syndromes.row(pivot)));
        if !inputs.is_empty() {
            let map = coder.block_map(self.columns(&outputs), self.scale());
            coder.add_image(&map, geometry, &mut image, &inputs);
        }
        geometry.packets(image)
    }
}
