//! The one generation that has k given packets with independent headers. Such packets leave nothing to check or to
//! search for, so this works on them where they are held, tails and all.

use std::borrow::Cow;

use super::solution::Solution;
use crate::field::is_zero;
use crate::generation::combine::{combine, combined, runs_of};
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
        let k = self.id().k;
        // No header names a packet after the last pivot, so the code might as well end there.
        let mut reduced = Reduced::new(self, headers, geometry, packets, |last_pivot| last_pivot + 1);
        let lost = reduced.lost_packets();
        let payload = |packet| &bytes(packet)[geometry.payload()];
        Vec::from_iter(reduced.first_packets(k, &lost).map(payload)).concat()
    }

    /// Its ℓ packets. `write_tails` completes the lost ones, and must be linear in them.
    pub(crate) fn interpolate_packets(
        &self,
        basis: &PacketBasis,
        write_tails: impl FnOnce(&mut Matrix),
    ) -> Matrix {
        let geometry = basis.geometry;
        let mut reduced = Reduced::new(self, basis, geometry, basis.rows(), |_| geometry.l);
        let mut lost = reduced.lost_packets();
        reduced.lost.iter().enumerate().for_each(|(row, &packet)| lost.set(row, packet, 1));
        write_tails(&mut lost);
        geometry.packets(Vec::from_iter(reduced.first_packets(geometry.l, &lost)).concat())
    }
}

/// The k packets with their headers in reduced echelon form. Each is its pivot's packet plus some of the lost ones.
struct Reduced<'a> {
    coder: &'a Coder,
    geometry: Geometry,
    rows: Cow<'a, [u64]>,
    /// The rows' pivots, and the other packets that are of interest. Both ascend.
    present: Vec<usize>,
    lost: Vec<usize>,
    /// How much each row has of each lost packet.
    shares: Matrix,
}

impl<'a> Reduced<'a> {
    /// `headers` is a basis of the `packets`, or of their headers alone. `length` gives the number of packets that
    /// are of interest, from the last pivot.
    fn new(
        coder: &'a Coder,
        headers: &PacketBasis,
        geometry: Geometry,
        packets: &'a [u64],
        length: impl Fn(usize) -> usize,
    ) -> Self {
        let field = coder.field();
        let (present, weights) = headers.reducing(field);
        let rows = match (0..present.len()).all(|row| weights.unit_column(row) == Some(row)) {
            true => Cow::Borrowed(packets),
            false => Cow::Owned(combined(field, geometry, &weights, packets).into_limbs()),
        };
        let of_interest = 0..length(present[present.len() - 1]);
        let lost = Vec::from_iter(of_interest.filter(|packet| present.binary_search(packet).is_err()));
        let shares = geometry.headers(&rows).select(&runs_of(&lost));
        Self { coder, geometry, rows, present, lost, shares }
    }

    /// Their payloads, under zero headers.
    fn lost_packets(&self) -> Matrix {
        let Self { coder, geometry, ref present, ref lost, .. } = *self;
        if lost.is_empty() {
            return geometry.zero_packets(0);
        }
        let mut all_shares = Matrix::zero(geometry.order, geometry.l, lost.len());
        lost.iter().enumerate().for_each(|(fault, &packet)| all_shares.set(packet, fault, 1));
        for (row, &pivot) in present.iter().enumerate() {
            all_shares.row_mut(pivot).copy_from_slice(self.shares.row(row));
        }
        let directions = all_shares.transposed();
        let solution = Solution::new(coder, &directions, lost.len()).expect("there is a check for each loss");
        if solution.pays_in_one_pass(coder, geometry) {
            return solution.faults_in_one_pass(coder, geometry, present, &self.rows);
        }
        let zero = vec![0; geometry.width()];
        let arranged = Vec::from_iter(self.in_order(present.len() + lost.len(), |_| &zero));
        let (data, parity) = arranged.split_at(coder.id().k);
        let mut syndromes = geometry.packets(parity.concat());
        coder.add_image(&coder.parity, geometry, syndromes.limbs_mut(), data);
        solution.applied(coder, geometry, &syndromes)
    }

    /// The first `count` packets of the generation, given the `lost` ones.
    fn first_packets<'b>(&'b mut self, count: usize, lost: &'b Matrix) -> impl Iterator<Item = &'b [u64]> {
        let (rows, width) = (self.present.partition_point(|&pivot| pivot < count), self.geometry.width());
        self.shares.resize(rows);
        if !is_zero(self.shares.limbs()) {
            let repaired = &mut self.rows.to_mut()[..rows * width];
            combine(self.coder.field(), repaired, &self.shares, lost.limbs(), width);
        }
        self.in_order(count, |fault| lost.row(fault))
    }

    /// For each of the first `count` packets, its row, or else what stands in for that lost one.
    fn in_order<'b>(
        &'b self,
        count: usize,
        stand_in: impl Fn(usize) -> &'b [u64],
    ) -> impl Iterator<Item = &'b [u64]> {
        let width = self.geometry.width();
        (0..count).map(move |packet| match self.lost.binary_search(&packet) {
            Ok(fault) => stand_in(fault),
            Err(lost_before) => &self.rows[(packet - lost_before) * width..][..width],
        })
    }
}
