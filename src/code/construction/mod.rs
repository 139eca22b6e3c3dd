//! The constructions. Each only chooses parts, whose order is part of the stored format.

pub(super) mod combined;
pub(super) mod multilevel;
mod name;
mod recursive;

pub use name::Construction;
pub(super) use recursive::h_per_level;

use super::id::CodeId;
use super::part::Part;
use super::part::components::{Components, ParityChecks, PivotedComponent};
use super::radix::Radix;
use super::shape::Shape;
use crate::gabidulin::Family;
use combined::Planner;

/// The root of a code's tree of parts.
pub(super) fn build(id: &CodeId, family: &Family) -> Box<dyn Part> {
    let (shape, radix) = (Shape { l: id.l, m: id.m, delta: id.delta() }, Radix::of(family));
    let listed =
        |list: Vec<PivotedComponent>| Box::new(Components::new(shape, radix, list, ParityChecks::default()));
    match id.construction {
        Construction::Lifted => Box::new(Components::lifted(shape, radix)),
        Construction::Recursive => listed(recursive::components(id, shape)),
        // Gabidulin and Bossert, "Codes for Network Coding".
        Construction::Multicomponent => listed(
            (0..=id.m).step_by(shape.delta).map(|shift| PivotedComponent::shifted(shape, shift)).collect(),
        ),
        Construction::Multilevel => Box::new(multilevel::build(shape, family)),
        Construction::Combined => Box::new(Planner::new(family).build(shape)),
    }
}
