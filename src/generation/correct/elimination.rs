//! Inverting the matrix of some faults' effects on the syndromes, in place.

use crate::field::{Extension, is_zero};
use crate::linalg::Matrix;
use crate::work::checkpoint;

/// A matrix over GF(q^m) that is being inverted in place.
pub(super) trait Elimination {
    fn is_zero(&self, row: usize, column: usize) -> bool;
    /// One step of Gauss and Jordan, at an entry that is not zero.
    fn exchange(&mut self, row: usize, column: usize);
    /// The same for this row and the next at once. False, and nothing changes, if it cannot.
    fn exchange_two(&mut self, _row: usize, _columns: [usize; 2]) -> bool {
        false
    }
    fn finish(self) -> ScaledMatrix;
}

/// A matrix over GF(q^m), all of whose elements are still to be multiplied by any `scale`.
pub(super) struct ScaledMatrix {
    pub(super) rows: Matrix,
    pub(super) scale: Option<Vec<u64>>,
}

/// Row i holds what fault `solved[i]` adds to each syndrome. Exchanges each fault with one syndrome, which becomes
/// its pivot. `None` if the rows are dependent.
pub(super) fn exchange_all(
    mut rows: impl Elimination,
    checks: usize,
    solved: &[usize],
    pivots: &mut [usize],
) -> Option<ScaledMatrix> {
    let mut free = Vec::from_iter((0..checks).filter(|check| !pivots.contains(check)));
    let mut row = 0;
    while row < solved.len() {
        checkpoint();
        let taken = match free.first_chunk() {
            Some(&pair) if row + 1 < solved.len() && rows.exchange_two(row, pair) => 0..2,
            _ => {
                let place = free.iter().position(|&check| !rows.is_zero(row, check))?;
                rows.exchange(row, free[place]);
                place..place + 1
            }
        };
        for check in free.drain(taken) {
            pivots[solved[row]] = check;
            row += 1;
        }
    }
    Some(rows.finish())
}

/// For any field, with an inversion in each step.
pub(super) struct Elements<'a> {
    pub(super) field: &'a dyn Extension,
    pub(super) rows: Matrix,
}

impl Elimination for Elements<'_> {
    fn is_zero(&self, row: usize, column: usize) -> bool {
        is_zero(&self.rows.row(row)[column * self.field.width()..][..self.field.width()])
    }

    fn exchange(&mut self, row: usize, column: usize) {
        let (field, width) = (self.field, self.field.width());
        let mut factors = Vec::with_capacity(self.rows.rows() * width);
        for row in 0..self.rows.rows() {
            let element = &mut self.rows.row_mut(row)[column * width..][..width];
            factors.extend(element.iter_mut().map(std::mem::take));
        }
        let (lead, row) = (&mut factors[row * width..][..width], self.rows.row_mut(row));
        row[column * width] = 1;
        let monic = field.scaled(&field.invert(lead), row);
        row.copy_from_slice(&monic);
        lead.fill(0);
        field.add_outer(self.rows.limbs_mut(), &factors, &monic);
    }

    fn finish(self) -> ScaledMatrix {
        ScaledMatrix { rows: self.rows, scale: None }
    }
}

#[cfg(test)]
mod tests {
    use super::super::without_division::Fractions;
    use super::*;
    use crate::field::{Field, FieldSpec};
    use crate::generation::block_map::symbols_in_an_element;
    use crate::generation::transform::Transform;
    use crate::kernel::Kernel;
    use crate::linalg::Random;

    /// Σ_i factor_i · row_i
    fn combination(field: &dyn Extension, factors: &[u64], rows: &Matrix) -> Vec<u64> {
        let mut sum = vec![0; rows.width()];
        field.add_combination(&mut sum, factors, rows.limbs(), rows.width());
        sum
    }

    /// Whether it found the rows independent. The solution must then give some random faults back.
    fn solves(field: &dyn Extension, effects: &Matrix, elimination: impl Elimination) -> bool {
        let (count, width) = (effects.rows(), field.width());
        let mut pivots = vec![usize::MAX; count];
        let found =
            exchange_all(elimination, effects.width() / width, &Vec::from_iter(0..count), &mut pivots);
        let Some(solution) = found else { return false };
        let faults = Random::new(9, 0).matrix(256, count, field.degree());
        let mut expected = combination(field, faults.limbs(), effects);
        let mut at_the_pivots = Vec::new();
        for (fault, pivot) in pivots.into_iter().enumerate() {
            let place = &mut expected[pivot * width..][..width];
            at_the_pivots.extend_from_slice(place);
            place.copy_from_slice(faults.row(fault));
        }
        let found = combination(field, &at_the_pivots, &solution.rows);
        assert!(solution.scale.map_or(found.clone(), |scale| field.scaled(&scale, &found)) == expected);
        true
    }

    #[test]
    fn both_eliminations_solve_for_the_faults_whichever_blocks_are_singular() {
        let mut random = Random::new(8, 0);
        let shapes =
            [(3, 3, 3), (8, 3, 5), (9, 5, 5), (24, 6, 6), (32, 8, 8), (33, 7, 17), (64, 3, 70), (128, 4, 4)];
        for ((m, count, checks), kernel) in
            shapes.into_iter().flat_map(|shape| Kernel::available().map(move |kernel| (shape, kernel)))
        {
            let field = &*Field::with_kernel(FieldSpec::new(256, None).unwrap(), kernel).extension(m);
            let (width, transform) = (field.width(), Transform::new(field).unwrap());
            for case in ["dense", "a singular block", "a zero corner", "dependent rows"] {
                let limbs = random.matrix(256, count * checks, m).into_limbs();
                let mut rows = Matrix::from_limbs(256, checks * symbols_in_an_element(field), limbs);
                let first = rows.row(0).to_vec();
                match case {
                    "a singular block" => rows.row_mut(1)[..2 * width].copy_from_slice(&first[..2 * width]),
                    "a zero corner" => rows.row_mut(0)[..width].fill(0),
                    "dependent rows" => rows.row_mut(count - 1).copy_from_slice(&first),
                    _ => {}
                }
                let without_division = solves(field, &rows, Fractions::new(field, &transform, rows.clone()));
                let with_division = solves(field, &rows, Elements { field, rows: rows.clone() });
                let are_independent = case != "dependent rows";
                assert_eq!(
                    [without_division, with_division],
                    [are_independent; 2],
                    "{case}, m = {m}, {kernel:?}"
                );
            }
        }
    }
}
