//! Solving for lost packets in one pass over the payloads.
//!
//! With just k packets, the faults are one matrix times the packets: the parity checks, and after them the solution.
//! Multiplying the two beforehand spares the syndromes their way out of the transform.

use std::borrow::Cow;

use super::solution::Solution;
use crate::generation::{Coder, Geometry};
use crate::linalg::Matrix;

impl Solution {
    /// Making the matrix costs the same for any length of packet, and what it spares grows with the length.
    pub(super) fn pays_in_one_pass(&self, coder: &Coder, geometry: Geometry) -> bool {
        /// Measured with eight faults of `l32-m32-k24`, where both ways cost about the same for 300 blocks.
        const SPARED_BY_A_BLOCK: usize = 24;
        let cost = coder.id().k * (self.faults() + 1) * geometry.m;
        self.inputs().next().is_some() && cost / SPARED_BY_A_BLOCK <= geometry.blocks()
    }

    /// The faults, from the `packets` whose headers end in the columns `present`.
    pub(super) fn faults_in_one_pass(
        &self,
        coder: &Coder,
        geometry: Geometry,
        present: &[usize],
        packets: &[u64],
    ) -> Matrix {
        let (field, width, faults) = (coder.extension(), coder.extension().width(), self.faults());
        let column_of = |check: usize| {
            let of_a_packet =
                |&packet: &usize| &coder.checks.systematic.row(packet)[check * width..][..width];
            Vec::from_iter(present.iter().map(of_a_packet)).concat()
        };
        // For each fault, an element for each packet.
        let mut weights = vec![0; faults * present.len() * width];
        let effects = self.of_the_faults();
        for (row, check) in self.inputs().enumerate() {
            let scaled = self.scale().map(|scale| field.scaled(scale, effects.row(row)));
            field.add_outer(&mut weights, scaled.as_deref().unwrap_or(effects.row(row)), &column_of(check));
        }
        for (fault, check) in self.unsolved() {
            let weights = &mut weights[fault * present.len() * width..];
            weights.iter_mut().zip(column_of(check)).for_each(|(weight, limb)| *weight ^= limb);
        }
        let of_a_packet = |packet: usize| weights.chunks_exact(width).skip(packet).step_by(present.len());
        let by_packets = Vec::from_iter((0..present.len()).flat_map(of_a_packet)).concat();
        let map = coder.block_map(Cow::Owned(coder.vectors(faults, by_packets)), None);
        let mut image = geometry.zero_packets(faults);
        coder.add_image(
            &map,
            geometry,
            image.limbs_mut(),
            &Vec::from_iter(packets.chunks_exact(geometry.width())),
        );
        image
    }
}
