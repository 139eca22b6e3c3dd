//! The one generation that has k given packets with independent headers. Such packets leave nothing to check or to
//! search for, so this works on them where they are held, tails and all.

use std::borrow::Cow;
use std::ops::Range;

use super::arranged::directions_of;
use super::solution::Solution;
use crate::field::is_zero;
use crate::generation::combine::{combine_within, combined_within, rows_of, runs_of};
use crate::generation::{Coder, Geometry, PacketBasis, bytes};
use crate::linalg::Matrix;

impl Coder {
    /// Whether the packets are just k such, and solving for the lost ones is the cheapest way.
    pub(crate) fn should_interpolate(&self, basis: &PacketBasis) -> bool {
        let k = self.id().k;
        basis.dimension() == k && basis.rank() == k && !self.are_words_cheaper(basis.geometry, k)
    }

    /// Its frame, which nothing has checked.
    pub(crate) fn interpolate_frame(&self, basis: &PacketBasis) -> Vec<u8> {
        self.frame_from(basis, basis.geometry, basis.rows())
    }

    /// The same for packets that are in no basis, and are not copied into one. `None` unless they are just k such.
    pub(super) fn frame_if_just_enough(&self, geometry: Geometry, packets: &[u64]) -> Option<Vec<u8>> {
        if packets.len() != self.id().k * geometry.width() {
            return None;
        }
        let headers =
            PacketBasis::of(self.field(), geometry.without_payload(), geometry.headers(packets).limbs());
        (headers.rank() == self.id().k).then(|| self.frame_from(&headers, geometry, packets))
    }

    fn frame_from(&self, headers: &PacketBasis, geometry: Geometry, packets: &[u64]) -> Vec<u8> {
        let wanted = Wanted { packets: self.id().k, limbs: geometry.payload_limbs() };
        Solved::new(self, headers, geometry, packets, wanted)
            .joined(|packet| &bytes(packet)[geometry.payload()])
    }

    /// Its ℓ packets. `write_tails` completes the lost ones, and must be linear in them.
    pub(crate) fn interpolate_packets(
        &self,
        basis: &PacketBasis,
        write_tails: impl FnOnce(&mut Matrix),
    ) -> Matrix {
        let geometry = basis.geometry;
        let wanted = Wanted { packets: geometry.l, limbs: 0..geometry.width() };
        let mut solved = Solved::new(self, basis, geometry, basis.rows(), wanted);
        solved.lost.iter().enumerate().for_each(|(row, &packet)| solved.lost_packets.set(row, packet, 1));
        write_tails(&mut solved.lost_packets);
        geometry.packets(solved.joined(|packet| packet))
    }
}

/// Some limbs of each of a generation's first packets.
struct Wanted {
    packets: usize,
    limbs: Range<usize>,
}

/// All that it takes to make those.
struct Solved<'a> {
    coder: &'a Coder,
    geometry: Geometry,
    wanted: Wanted,
    /// The packets with their headers in reduced echelon form. Each is its pivot's packet plus some of the lost ones.
    reduced: Cow<'a, [u64]>,
    /// How much each of the wanted ones has of each lost packet.
    shares: Matrix,
    /// The places of the lost packets, ascending, and their payloads under zero headers.
    lost: Vec<usize>,
    lost_packets: Matrix,
}

impl<'a> Solved<'a> {
    /// `basis` is that of the k `packets`, or of their headers alone.
    fn new(
        coder: &'a Coder,
        basis: &PacketBasis,
        geometry: Geometry,
        packets: &'a [u64],
        wanted: Wanted,
    ) -> Self {
        let (field, k) = (coder.field(), coder.id().k);
        let headers = basis.reduced_headers(field);
        // No header names a packet after the last pivot, so the code might as well end there.
        let end = wanted.packets.max(headers.pivots[k - 1] + 1);
        let lost = Vec::from_iter((0..end).filter(|&packet| headers.by_pivot.get(packet, packet) == 0));
        let all_shares = headers.by_pivot.select(&runs_of(&lost));
        let directions = directions_of(&lost, &all_shares);
        let wanted_pivots = headers.pivots.iter().copied().take_while(|&pivot| pivot < wanted.packets);
        let shares = rows_of(&all_shares, wanted_pivots);

        let reduced = match (0..k).all(|row| headers.weights.unit_column(row) == Some(row)) {
            true => Cow::Borrowed(packets),
            false => Cow::Owned(
                combined_within(field, geometry, &headers.weights, packets, wanted.limbs.clone())
                    .into_limbs(),
            ),
        };
        let solve = || Solution::new(coder, &directions, lost.len()).expect("there is a check for each loss");
        let lost_packets = match (!lost.is_empty()).then(solve) {
            None => geometry.zero_packets(0),
            Some(solution) if solution.pays_in_one_pass(coder, geometry) => {
                solution.faults_in_one_pass(coder, geometry, &headers.pivots, &reduced)
            }
            Some(solution) => solution.applied(coder, geometry, &syndromes(coder, geometry, &lost, &reduced)),
        };
        Self { coder, geometry, wanted, reduced, shares, lost, lost_packets }
    }

    /// A `part` of each wanted packet, end to end.
    fn joined<T: Copy>(mut self, part: impl Fn(&[u64]) -> &[T]) -> Vec<T> {
        let width = self.geometry.width();
        if !is_zero(self.shares.limbs()) {
            let repaired = &mut self.reduced.to_mut()[..self.shares.rows() * width];
            let (field, lost) = (self.coder.field(), self.lost_packets.limbs());
            combine_within(field, repaired, &self.shares, lost, width, self.wanted.limbs.clone());
        }
        let packets = in_order(&self.reduced, width, &self.lost, |fault| self.lost_packets.row(fault));
        Vec::from_iter(packets.take(self.wanted.packets).map(part)).concat()
    }
}

/// One for each of the `lost` packets, from all k `reduced` ones.
fn syndromes(coder: &Coder, geometry: Geometry, lost: &[usize], reduced: &[u64]) -> Matrix {
    let (k, zero) = (coder.id().k, vec![0; geometry.width()]);
    let arranged = Vec::from_iter(in_order(reduced, geometry.width(), lost, |_| &zero).take(k + lost.len()));
    let (data, parity) = arranged.split_at(k);
    let mut syndromes = geometry.packets(parity.concat());
    coder.add_image(&coder.parity, geometry, syndromes.limbs_mut(), data);
    syndromes
}

/// For each packet from the first on, its row of `reduced`, or else what stands in for that one of the `lost`.
fn in_order<'a>(
    reduced: &'a [u64],
    width: usize,
    lost: &[usize],
    stand_in: impl Fn(usize) -> &'a [u64],
) -> impl Iterator<Item = &'a [u64]> {
    let mut lost_before = 0;
    (0..usize::MAX).map(move |packet| {
        if lost.get(lost_before) == Some(&packet) {
            lost_before += 1;
            return stand_in(lost_before - 1);
        }
        &reduced[(packet - lost_before) * width..][..width]
    })
}
