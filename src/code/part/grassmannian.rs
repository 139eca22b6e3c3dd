//! All subspaces of one dimension: the largest code for δ = 1.

use dashu_int::UBig;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part, bytes_of};
use crate::code::numbering::subspaces;
use crate::code::radix::Radix;
use crate::code::runs::runs;
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

pub(in crate::code) struct Grassmannian {
    shape: Shape,
    size: UBig,
}

impl Grassmannian {
    pub(in crate::code) fn new(shape: Shape, radix: Radix) -> Self {
        Self { shape, size: subspaces::count(radix, shape.n(), shape.l) }
    }
}

impl Part for Grassmannian {
    fn size(&self) -> &UBig {
        &self.size
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Grassmannian, &self.size)
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        (0, subspaces::basis(Radix::of(family), self.shape.n(), self.shape.l, index))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        (received.dimension() == self.shape.l).then(|| {
            let index = subspaces::number(Radix::of(family), received);
            Guess::reduced(index, received.basis().clone(), runs(received.pivots().iter().copied()))
        })
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + bytes_of(&self.size)
    }
}
