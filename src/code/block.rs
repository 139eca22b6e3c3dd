//! From a word's number in its component to its basis, through the component's block.

use dashu_int::UBig;

use super::Code;
use super::component::{Block, Component, Words};
use super::ferrers::Diagram;
use crate::gabidulin::Family;
use crate::gabidulin::Gabidulin;
use crate::linalg::Matrix;

impl Block {
    pub(super) fn gabidulin(self, family: &Family) -> Gabidulin<'_> {
        family.code(self.degree(), self.rows.min(self.columns).into(), self.k.into())
    }

    /// The symbols of the block for the polynomial with these coefficients.
    pub(super) fn cells(self, family: &Family, message: &Matrix) -> Matrix {
        let word = self.gabidulin(family).encode(message);
        if self.is_transposed() { word.transposed() } else { word }
    }
}

impl Code {
    pub(super) fn basis_at(&self, component: &Component, offset: &UBig) -> Matrix {
        let block = component.block;
        let numbered = |number: &UBig| {
            block.cells(&self.family, &self.radix().digits(number, block.k.into(), block.degree()))
        };
        let cells = match component.words {
            Words::One(0) => Matrix::zero(self.field().order(), 0, block.columns.into()),
            Words::One(number) => numbered(&number.into()),
            Words::All => numbered(offset),
            Words::Ferrers { free_cells } => {
                let digits = self.radix().digits(offset, 1, component.exponent);
                let diagram = Diagram::new(component.pivots, self.id.m, block);
                diagram.complete(self.field(), self.checks.of(block), free_cells, &digits)
            }
        };
        self.basis_around(component, &cells)
    }

    /// Unit rows at the pivots, with `cells` in the block.
    pub(super) fn basis_around(&self, component: &Component, cells: &Matrix) -> Matrix {
        let (l, m, n) = (self.id.l, self.id.m, self.id.n());
        let mut basis = Matrix::zero(self.field().order(), l, n);
        component.pivots.runs().flatten().enumerate().for_each(|(row, pivot)| basis.set(row, pivot, 1));
        let columns = component.pivots.last_others(cells.columns(), m, n);
        basis.place(component.block.first_row.into(), &columns, cells);
        basis
    }
}
