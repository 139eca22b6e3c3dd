//! Parts one after another, each behind some zero columns. A code's tails, which can be a thousand
//! deep, are all entries of one sequence, so nothing recurses through them.

use dashu_int::UBig;

use super::contract::{Component, ComponentList, Guess, Part, bytes_of};
use crate::code::index::Index;
use crate::code::runs::paste;
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

pub(in crate::code) struct Sequence {
    shape: Shape,
    entries: Vec<Entry>,
    size: UBig,
    component_count: usize,
}

/// How a part's words are told from those of all later parts: each has `pivots` of its pivots in the
/// part's first `columns` columns, and each later word has at least δ fewer there.
#[derive(Clone, Copy)]
pub(in crate::code) struct Mark {
    pub(in crate::code) columns: usize,
    pub(in crate::code) pivots: usize,
}

struct Entry {
    part: Box<dyn Part>,
    /// The zero columns in front.
    shift: usize,
    mark: Mark,
    first_index: UBig,
    first_component: usize,
}

impl Sequence {
    pub(in crate::code) fn new(shape: Shape) -> Self {
        Self { shape, entries: Vec::new(), size: UBig::ZERO, component_count: 0 }
    }

    pub(in crate::code) fn push(&mut self, shift: usize, mark: Mark, part: Box<dyn Part>) {
        let (first_index, first_component) = (self.size.clone(), self.component_count);
        self.size += part.size();
        self.component_count += part.component_count();
        self.entries.push(Entry { part, shift, mark, first_index, first_component });
    }

    /// Whether the received pivots are within the radius of the entry's mark. They are if one of its
    /// words was sent, and are not if a later word was, since that is 2δ from the mark.
    fn is_near(&self, entry: &Entry, received: &Subspace) -> bool {
        let inside = received.pivots_within(entry.shift..entry.shift + entry.mark.columns);
        let (outside, marked) = (received.dimension() - inside, entry.mark.pivots);
        inside.abs_diff(marked) + outside.abs_diff(self.shape.l - marked) < self.shape.delta
    }

    fn shifted(&self, basis: Matrix, shift: usize) -> Matrix {
        if shift == 0 {
            return basis;
        }
        let mut shifted = Matrix::zero(basis.order(), self.shape.l, self.shape.n());
        paste(&mut shifted, 0, shift, &basis);
        shifted
    }
}

impl Part for Sequence {
    fn size(&self) -> &UBig {
        &self.size
    }

    fn component_count(&self) -> usize {
        self.component_count
    }

    fn components_from(&self, start: usize) -> ComponentList<'_> {
        let first = self.entries.partition_point(|entry| entry.first_component <= start) - 1;
        Box::new(self.entries[first..].iter().flat_map(move |entry| {
            entry.part.components_from(start.saturating_sub(entry.first_component)).map(|inner| Component {
                first_index: Index(inner.first_index.0 + &entry.first_index),
                pivots: inner.pivots.iter().map(|pivot| pivot + entry.shift).collect(),
                ..inner
            })
        }))
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let entry = &self.entries[self.entries.partition_point(|entry| &entry.first_index <= index) - 1];
        let (component, basis) = entry.part.word(family, &(index - &entry.first_index));
        (entry.first_component + component, self.shifted(basis, entry.shift))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let entry = self.entries.iter().find(|entry| self.is_near(entry, received))?;
        let shift = entry.shift;
        let mut guess = if shift == 0 {
            entry.part.guess(family, received)?
        } else {
            let kept = received.basis().select_range(shift..self.shape.n());
            entry.part.guess(family, &Subspace::span(family.base(), kept))?
        };
        guess.index += &entry.first_index;
        guess.component += entry.first_component;
        guess.basis = self.shifted(guess.basis, shift);
        guess.pivots.iter_mut().for_each(|run| *run = run.start + shift..run.end + shift);
        Some(guess)
    }

    fn footprint(&self) -> usize {
        let held: usize =
            self.entries.iter().map(|entry| entry.part.footprint() + bytes_of(&entry.first_index)).sum();
        size_of::<Self>() + bytes_of(&self.size) + self.entries.capacity() * size_of::<Entry>() + held
    }
}
