//! From the bodies of a generation's datagrams to its frame. `attempt.rs` says which to try.

use std::cell::RefCell;

use crate::field::{Field, is_zero};
use crate::generation::{Coder, PacketBasis, bytes, bytes_mut, residues, rows_of};
use crate::linalg::{Matrix, Subspace};
use crate::stream::wire::{Envelope, Frame, InnerCode, Shape};

/// The test of a candidate: its checksum, or the AEAD.
pub(super) type Open<'a> = &'a dyn Fn(Vec<u8>) -> Option<Frame>;

/// A frame that has passed its check.
pub(super) struct Found {
    pub(super) frame: Frame,
    /// Whether some of the bodies that it was found in were not of it.
    pub(super) had_errors: bool,
    /// Whether all the sound bodies are known to be of it.
    pub(super) has_all_sound: bool,
    /// Those of its ℓ datagrams, if they were made on the way.
    pub(super) bodies: Option<Matrix>,
}

impl Found {
    pub(super) fn new(frame: Frame, had_errors: bool) -> Self {
        Self { frame, had_errors, has_all_sound: false, bodies: None }
    }
}

/// If the bodies span the k of the data, their payloads are the frame. Its checksum then suffices, as it
/// does for any k datagrams: it binds the stream's id, which no other version of the data has.
pub(super) fn unmixed_frame(
    field: &Field,
    envelope: Envelope,
    bodies: &PacketBasis,
    open_frame: Open<'_>,
) -> Option<Found> {
    let open = |rows: &[u64]| {
        let frame = open_frame(bodies.geometry.payloads(rows))?;
        Some(Found::new(frame, bodies.dimension() > bodies.rank()))
    };
    if bodies.is_the_first(envelope.shape.code.k) {
        open(bodies.rows())
    } else {
        open(bodies.unmixed(field, envelope.shape.code.k)?.limbs())
    }
}

/// Has the subspace code correct these bodies, of which the first `tried` are known to fail.
pub(super) fn corrected_frame(
    coder: &Coder,
    envelope: Envelope,
    bodies: &[&[u8]],
    tried: usize,
    most_matrix_bytes: usize,
    open_frame: Open<'_>,
) -> Option<Found> {
    let geometry = envelope.shape.geometry();
    let mut packets = Vec::with_capacity(bodies.len() * geometry.width());
    bodies.iter().for_each(|body| geometry.append(&mut packets, &body[..geometry.packet_bytes()]));
    // Opening a frame is a fair part of the work, and nearly always just one passes.
    let passed = RefCell::new(Vec::new());
    let check =
        |bytes: &[u8]| open_frame(bytes.to_vec()).map(|frame| passed.borrow_mut().push(frame)).is_some();
    let corrected = coder.recover_within_limit(geometry, &packets, tried, most_matrix_bytes, &check)?;
    let mut passed = passed.into_inner();
    let frame = if passed.len() == 1 { passed.pop() } else { open_frame(corrected.frame) }?;
    Some(Found::new(frame, corrected.errors > 0))
}

/// A blind relay spreads a few damaged datagrams over all that it makes. The inner code is linear,
/// so the combinations in which their syndromes cancel are those in which the damage does.
pub(super) fn clean_combinations(
    field: &Field,
    shape: Shape,
    inner: &InnerCode,
    damaged: &[&[u8]],
) -> Vec<Vec<u8>> {
    if shape.inner_bytes == 0 {
        return Vec::new();
    }
    let geometry = shape.body_geometry();
    let mut syndromes =
        Matrix::zero(geometry.order, damaged.len(), shape.inner_bytes * geometry.symbols_per_byte());
    for (row, body) in damaged.iter().enumerate() {
        bytes_mut(syndromes.row_mut(row))[..shape.inner_bytes].copy_from_slice(&inner.syndrome(body));
    }
    cancelling_combinations(field, shape, &syndromes, damaged, 2 * geometry.l)
}

/// Up to `most` independent combinations of some bodies in which their `syndromes`, a row for each, cancel.
pub(super) fn cancelling_combinations(
    field: &Field,
    shape: Shape,
    syndromes: &Matrix,
    damaged: &[&[u8]],
    most: usize,
) -> Vec<Vec<u8>> {
    let (geometry, mut bodies) = (shape.body_geometry(), Vec::new());
    damaged.iter().for_each(|body| geometry.append(&mut bodies, body));
    let cancelling = Subspace::span(field, syndromes.transposed()).orthogonal_complement(field);
    let most = cancelling.rows().min(most);
    let clean = rows_of(&cancelling, 0..most).times(field, &geometry.packets(bodies));
    (0..clean.rows()).map(|row| bytes(clean.row(row))[..shape.body_bytes()].to_vec()).collect()
}

/// Whether a body is another than the combination of the generation's `bodies` that its header names.
pub(super) fn is_foreign(field: &Field, envelope: Envelope, body: &[u8], bodies: &Matrix) -> bool {
    let (geometry, mut row) = (envelope.shape.body_geometry(), Vec::new());
    geometry.append(&mut row, body);
    !is_zero(residues(field, geometry, &row, bodies).limbs())
}
