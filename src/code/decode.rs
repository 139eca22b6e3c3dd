//! The decoder of every construction: pick the component by its pivots, decode one block, verify.

use dashu_int::UBig;

use super::component::{Component, Words};
use super::ferrers::Diagram;
use super::{Code, Codeword, Index};
use crate::Error;
use crate::linalg::{Matrix, Subspace};

/// The codeword within the radius of what was received.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The codeword.
    pub codeword: Codeword,
    /// Its dimensions that did not arrive.
    pub erasures: usize,
    /// Dimensions that arrived and are not its own.
    pub errors: usize,
    /// The polynomial of a word of the first component.
    pub(crate) coefficients: Option<Matrix>,
}

/// A word that may be the answer.
struct Guess {
    offset: UBig,
    basis: Matrix,
    message: Option<Matrix>,
}

impl Code {
    /// The codeword within the radius of the span of `received`, exactly when there is one.
    ///
    /// # Errors
    /// If the matrix was made for a code with another q or ℓ + m.
    pub fn decode(&self, received: &Matrix) -> Result<Option<Decoded>, Error> {
        self.check_shape(received)?;
        Ok(self.decode_span(&Subspace::span(self.field(), received.clone())))
    }

    pub(crate) fn decode_span(&self, received: &Subspace) -> Option<Decoded> {
        let (l, radius) = (self.id.l, self.radius());
        self.layout.candidates(received, l, radius).find_map(|number| {
            let component = self.layout.component(number);
            let Guess { offset, basis, message } = self.guess(component, received)?;
            // Dropping columns can shrink a distance, so it is measured in the whole space.
            let errors = received.dimensions_outside(self.field(), &basis, &component.pivots.first(l));
            let erasures = l + errors - received.dimension();
            (erasures + errors <= radius).then(|| {
                let index = Index(self.layout.first_index(number) + offset);
                let codeword = Codeword { index, component: number, basis };
                Decoded { codeword, erasures, errors, coefficients: message.filter(|_| number == 0) }
            })
        })
    }

    /// The only word of the component that can be within the radius.
    fn guess(&self, component: &Component, received: &Subspace) -> Option<Guess> {
        if let Words::One(_) = component.words {
            return Some(Guess {
                offset: UBig::ZERO,
                basis: self.basis_at(component, &UBig::ZERO),
                message: None,
            });
        }
        let block = component.block;
        let (x, y) = self.block_rows(component, received);
        let message = block.gabidulin(&self.family).decode(&x.widened(block.degree()), &y)?;
        let cells = block.cells(&self.family, &message);
        let offset = match component.words {
            Words::Ferrers { free_cells } => self
                .radix()
                .number(&Diagram::new(component.pivots, self.id.m, block).digits(free_cells, &cells)?),
            _ => self.radix().number(&message),
        };
        Some(Guess { offset, basis: self.basis_around(component, &cells), message: Some(message) })
    }

    /// What was received, as rows (x, y) of the block's lifted Gabidulin code. Keeping only the
    /// block's pivots and columns factors out the unit rows and drops the zero columns, and neither
    /// adds distance.
    fn block_rows(&self, component: &Component, received: &Subspace) -> (Matrix, Matrix) {
        let (rows, columns) = (component.block.rows.into(), component.block.columns.into());
        let pivots = component.pivots.first(rows);
        let others = component.pivots.last_others(columns, self.id.m, self.id.n());
        if !component.block.is_transposed() {
            return (received.basis().select(&pivots), received.basis().select(&others));
        }
        // The complement of [I | M] is [−Mᵀ | I], and complements keep distances.
        let kept = Subspace::span(self.field(), received.basis().select(&[pivots, others].concat()));
        let complement = kept.orthogonal_complement(self.field());
        (
            complement.select_range(rows..rows + columns),
            complement.select_range(0..rows).negated(self.field()),
        )
    }
}
