//! Syndromes in which lost packets do not show, and whose pattern gives errors away.
//!
//! Let h be the vector of [`Checks::moore`](super::Checks), and call X = Σ L_i·h_i the locator of a
//! direction L. If a block's errors are the values V_j in the directions with the locators X_j, then
//!
//! ```text
//! s_a = Σ_i h_i^(q^a) · y_i = Σ_j X_j^(q^a) · V_j.
//! ```
//!
//! Replacing h by X·h^q − X^q·h keeps that form, makes the direction of X invisible, and costs one
//! syndrome. That is done for each lost packet.

use std::borrow::Cow;

use super::arranged::Arranged;
use super::syndromes::Syndromes;
use crate::field::is_zero;
use crate::gabidulin::annihilate;
use crate::generation::combine::rows_of;
use crate::linalg::Matrix;
use crate::work::checkpoint;

pub(super) struct MooreSyndromes<'a> {
    pub(super) systematic: &'a Syndromes<'a>,
    /// h, h^q, h^(q²), … at the present packets: one for each packet beyond k.
    pub(super) vectors: Vec<Matrix>,
    /// s_0, s_1, …, laid out as packets.
    pub(super) values: Matrix,
    /// The blocks that have errors, ascending.
    pub(super) faulty_blocks: Vec<usize>,
}

impl<'a> MooreSyndromes<'a> {
    pub(super) fn new(systematic: &'a Syndromes<'a>) -> Self {
        let Arranged { coder, geometry, ref present, ref foreign, .. } = *systematic.received;
        let (field, k) = (coder.extension(), coder.id().k);
        let as_matrix = |limbs| Matrix::from_limbs(geometry.order, geometry.m, limbs);
        let count = present.len() - k;
        let mut powers: Vec<Matrix> = Vec::with_capacity(count);
        if count > 0 {
            let mut h = as_matrix(coder.checks.moore.clone());
            for direction in 0..systematic.lost.rows() {
                checkpoint();
                let locator = rows_of(&systematic.lost, [direction]).times(coder.field(), &h);
                h = as_matrix(annihilate(field, locator.limbs(), h.limbs()));
            }
            powers.push(h);
            (1..count).for_each(|a| powers.push(as_matrix(field.raised(powers[a - 1].limbs()))));
        }
        // Less a codeword, the packets are zero in the first k rows and the syndromes in the others.
        let weights = |packet: usize| powers.iter().flat_map(move |power| power.row(packet)).copied();
        let (mut values, checks) = (geometry.zero_packets(count), &systematic.values);
        let inputs = Vec::from_iter((0..checks.rows()).map(|check| checks.row(check)));
        if count > 0 {
            let rows = coder.vectors(count, (k..geometry.l).flat_map(weights).collect());
            let map = coder.block_map(Cow::Owned(rows), None);
            coder.add_image(&map, geometry, values.limbs_mut(), &inputs);
        }
        let vectors = powers.iter().map(|power| rows_of(power, present.iter().copied())).collect();
        Self { systematic, vectors, faulty_blocks: geometry.nonzero_blocks(&[&values, foreign]), values }
    }

    pub(super) fn received(&self) -> &'a Arranged<'a> {
        self.systematic.received
    }

    /// What one block shows of its errors.
    pub(super) fn sample(&self, block: usize) -> Sample {
        let Arranged { geometry, ref foreign, .. } = *self.received();
        Sample { syndromes: geometry.block(&self.values, block), foreign: geometry.block(foreign, block) }
    }
}

/// A block, or a sum of blocks, as far as it is known to be errors.
pub(super) struct Sample {
    pub(super) syndromes: Matrix,
    /// Its element of each foreign packet.
    pub(super) foreign: Matrix,
}

impl Sample {
    pub(super) fn has_syndromes(&self) -> bool {
        !is_zero(self.syndromes.limbs())
    }
}
