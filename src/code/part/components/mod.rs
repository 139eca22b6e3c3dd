//! A list of components whose words share their pivots: the received pivots pick the component, and
//! one rectangle is decoded.

mod component;
mod ferrers;
mod layout;

use dashu_int::UBig;

pub(in crate::code) use component::{PivotedComponent, Pivots, Words};
pub(in crate::code) use ferrers::{Diagram, ParityChecks};
use layout::Layout;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part};
use crate::code::index::Index;
use crate::code::radix::Radix;
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};
use crate::work::checkpoint;

pub(in crate::code) struct Components {
    shape: Shape,
    radix: Radix,
    layout: Layout,
    checks: ParityChecks,
}

impl Components {
    /// The sets of pivots are 2δ apart, but for those of two components of one word each. `checks`
    /// has the rectangle of each component that is cut to a Ferrers diagram.
    pub(in crate::code) fn new(
        shape: Shape,
        radix: Radix,
        list: Vec<PivotedComponent>,
        checks: ParityChecks,
    ) -> Self {
        Self { shape, radix, layout: Layout::new(list, radix, shape.n(), shape.radius()), checks }
    }

    /// The lifted Gabidulin code, or the word [I | 0] alone if ℓ or m is below δ.
    pub(in crate::code) fn lifted(shape: Shape, radix: Radix) -> Self {
        Self::new(shape, radix, vec![PivotedComponent::shifted(shape, 0)], ParityChecks::default())
    }

    fn basis_at(&self, family: &Family, component: &PivotedComponent, offset: &UBig) -> Matrix {
        let rectangle = component.rectangle;
        let cells = match component.words {
            Words::One(0) => Matrix::zero(self.radix.0, 0, rectangle.columns.into()),
            Words::One(number) => rectangle.numbered(family, &number.into()),
            Words::All => rectangle.numbered(family, offset),
            Words::Ferrers { free_cells } => {
                let digits = self.radix.digits(offset, 1, component.exponent);
                let diagram = Diagram::new(component.pivots, self.shape.m, rectangle);
                diagram.complete(family.base(), self.checks.of(rectangle), free_cells, &digits)
            }
        };
        self.basis_around(component, &cells)
    }

    /// Unit rows at the pivots, with `cells` in the rectangle.
    fn basis_around(&self, component: &PivotedComponent, cells: &Matrix) -> Matrix {
        let (l, m, n) = (self.shape.l, self.shape.m, self.shape.n());
        let mut basis = Matrix::zero(self.radix.0, l, n);
        component.pivots.runs().flatten().enumerate().for_each(|(row, pivot)| basis.set(row, pivot, 1));
        let columns = component.pivots.last_others(cells.columns(), m, n);
        basis.place(component.rectangle.first_row.into(), &columns, cells);
        basis
    }

    /// The only word of this component that can be within the radius.
    fn guess_in(&self, family: &Family, number: usize, received: &Subspace) -> Option<Guess> {
        let (component, Shape { l, m, .. }) = (self.layout.component(number), self.shape);
        let (rectangle, pivots) = (component.rectangle, component.pivots);
        let guess = |offset: UBig, basis: Matrix, message: Option<Matrix>| {
            let index = self.layout.first_index(number) + offset;
            Some(Guess { index, component: number, basis, pivots: pivots.first(l), message })
        };
        if let Words::One(_) = component.words {
            return guess(UBig::ZERO, self.basis_at(family, component, &UBig::ZERO), None);
        }
        // Keeping only the rectangle's pivots also factors out the unit rows below it.
        let units = pivots.first(rectangle.rows.into());
        let others = pivots.last_others(rectangle.columns.into(), m, l + m);
        let message = rectangle.decode(family, received.basis(), &units, &others)?;
        let cells = rectangle.cells(family, &message);
        let offset = match component.words {
            Words::Ferrers { free_cells } => {
                self.radix.number(&Diagram::new(pivots, m, rectangle).digits(free_cells, &cells)?)
            }
            _ => self.radix.number(&message),
        };
        guess(offset, self.basis_around(component, &cells), Some(message))
    }
}

impl Part for Components {
    fn size(&self) -> &UBig {
        self.layout.size()
    }

    fn component_count(&self) -> usize {
        self.layout.len()
    }

    fn components_from(&self, start: usize) -> ComponentList<'_> {
        let mut next = self.layout.first_index(start);
        Box::new((start..self.layout.len()).map(move |number| {
            checkpoint();
            let component = self.layout.component(number);
            let (first, size) = (next.clone(), self.radix.power(component.exponent));
            next += &size;
            let kind = match component.words {
                Words::All => ComponentKind::Lifted,
                Words::Ferrers { .. } => ComponentKind::Ferrers,
                Words::One(_) => ComponentKind::Single,
            };
            let pivots = component.pivots.runs().flatten().collect();
            Component { first_index: Index(first), size: Index(size), kind, pivots }
        }))
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let (number, offset) = self.layout.locate(index);
        (number, self.basis_at(family, self.layout.component(number), &offset))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (l, radius) = (self.shape.l, self.shape.radius());
        let is_near = |word: &Guess| {
            let errors = received.dimensions_outside(family.base(), &word.basis, &word.pivots);
            l + 2 * errors - received.dimension() <= radius
        };
        let mut candidates = self.layout.candidates(received, l, radius).peekable();
        loop {
            let number = candidates.next()?;
            // Pivots cannot always tell single words apart.
            let is_single = matches!(self.layout.component(number).words, Words::One(_));
            if !is_single || candidates.peek().is_none() {
                return self.guess_in(family, number, received);
            }
            if let guess @ Some(_) = self.guess_in(family, number, received).filter(is_near) {
                return guess;
            }
        }
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.layout.footprint() + self.checks.footprint()
    }
}
