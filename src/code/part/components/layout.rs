//! Components in order: which holds an index, and which can be near a received subspace.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::component::{PivotedComponent, Pivots};
use crate::code::radix::Radix;
use crate::linalg::Subspace;
use crate::work::checkpoint;

/// All first indices can take over 100 MiB, so only evenly spaced ones are kept, within this.
const FIRST_INDEX_BYTES: usize = 4 << 20;

pub(super) struct Layout {
    components: Vec<PivotedComponent>,
    radix: Radix,
    size: UBig,
    /// The first index of every `stride`-th component.
    first_indices: Vec<UBig>,
    stride: usize,
    /// For pivots held as masks: the component within the radius of each set of columns, if any.
    nearest: Vec<u32>,
}

impl Layout {
    pub(super) fn new(components: Vec<PivotedComponent>, radix: Radix, n: usize, radius: usize) -> Self {
        let index_bytes = components[0].exponent * (radix.0.ilog2() as usize + 1) / 8 + size_of::<UBig>();
        let stride = (components.len() * index_bytes).div_ceil(FIRST_INDEX_BYTES);
        let (mut size, mut first_indices, mut nearest) = (UBig::ZERO, Vec::new(), Vec::new());
        for (number, component) in components.iter().enumerate() {
            checkpoint();
            if number % stride == 0 {
                first_indices.push(size.clone());
            }
            size += radix.power(component.exponent);
            if let Pivots::Mask(mask) = component.pivots {
                nearest.resize(1 << n, u32::MAX);
                mark_ball(&mut nearest, mask, n, radius, number as u32);
            }
        }
        Self { components, radix, size, first_indices, stride, nearest }
    }

    pub(super) fn size(&self) -> &UBig {
        &self.size
    }

    pub(super) fn len(&self) -> usize {
        self.components.len()
    }

    pub(super) fn component(&self, number: usize) -> &PivotedComponent {
        &self.components[number]
    }

    pub(super) fn first_index(&self, number: usize) -> UBig {
        let between = &self.components[number - number % self.stride..number];
        let kept = self.first_indices[number / self.stride].clone();
        between.iter().fold(kept, |sum, component| sum + self.radix.power(component.exponent))
    }

    /// The component that holds an index below the size, and the offset in it.
    pub(super) fn locate(&self, index: &UBig) -> (usize, UBig) {
        let kept = self.first_indices.partition_point(|first| first <= index) - 1;
        let (mut number, mut offset) = (kept * self.stride, index - &self.first_indices[kept]);
        for component in self.components[number..].iter().take(self.stride - 1) {
            let size = self.radix.power(component.exponent);
            if offset < size {
                break;
            }
            (number, offset) = (number + 1, offset - size);
        }
        (number, offset)
    }

    /// The components that can hold a word within the radius: the subspace distance is at least
    /// the Hamming distance between pivot sets. That leaves one, or only single words.
    pub(super) fn candidates(
        &self,
        received: &Subspace,
        l: usize,
        radius: usize,
    ) -> impl Iterator<Item = usize> {
        let numbers = if self.nearest.is_empty() {
            0..self.len()
        } else {
            match self.nearest[received.pivots().iter().map(|pivot| 1 << pivot).sum::<usize>()] {
                u32::MAX => 0..0,
                number => number as usize..number as usize + 1,
            }
        };
        numbers.filter(move |&number| {
            let shared: usize =
                self.components[number].pivots.runs().map(|run| received.pivots_within(run)).sum();
            l + received.dimension() - 2 * shared <= radius
        })
    }

    pub(super) fn footprint(&self) -> usize {
        let indices = (self.first_indices.len() + 1) * (self.size.bit_len() / 7 + size_of::<UBig>());
        self.components.capacity() * size_of::<PivotedComponent>() + size_of_val(&self.nearest[..]) + indices
    }
}

/// Marks every mask that differs from `centre` in at most `radius` of the lowest `bits` bits.
fn mark_ball(nearest: &mut [u32], centre: u32, bits: usize, radius: usize, number: u32) {
    nearest[centre as usize] = number;
    if radius > 0 {
        (0..bits).for_each(|bit| mark_ball(nearest, centre ^ 1 << bit, bit, radius - 1, number));
    }
}
