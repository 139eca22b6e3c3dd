//! Which generations of a transfer have been delivered, and the checksum of the whole so far.

use std::collections::BTreeMap;
use std::hash::Hasher;

use super::Piece;
use crate::packet::wire::frame::{DataHasher, Fingerprint, data_hasher};

pub(super) struct Delivered {
    pub(super) data: Fingerprint,
    pub(super) count: u32,
    /// Every generation below this one has been delivered.
    next: u32,
    /// Later ones that have too, with their bytes while the checksum waits for them.
    ahead: BTreeMap<u32, Vec<u8>>,
    ahead_bytes: usize,
    /// Of the generations below `next`. XXH3 takes its bytes in order, so it is given up once more
    /// have to wait than may be held.
    checksum: Option<Box<DataHasher>>,
}

impl Delivered {
    /// Nothing yet, of the data that `piece` belongs to.
    pub(super) fn new(piece: &Piece) -> Self {
        Self {
            data: piece.frame.data,
            count: piece.frame.generations() as u32,
            next: 0,
            ahead: BTreeMap::new(),
            ahead_bytes: 0,
            checksum: Some(Box::new(data_hasher())),
        }
    }

    pub(super) fn has(&self, number: u32) -> bool {
        number < self.next || self.ahead.contains_key(&number)
    }

    pub(super) fn missing(&self) -> impl Iterator<Item = u32> {
        (self.next..self.count).filter(|&number| !self.has(number))
    }

    pub(super) fn missing_count(&self) -> u32 {
        self.count - self.next - self.ahead.len() as u32
    }

    /// Notes a piece that it does not have yet, holding at most `limit` bytes of those that wait.
    pub(super) fn enter(&mut self, piece: &Piece, limit: usize) {
        if piece.number() > self.next {
            if self.checksum.is_some() && self.ahead_bytes + piece.bytes().len() > limit {
                self.ahead.values_mut().for_each(|bytes| *bytes = Vec::new());
                self.ahead_bytes = 0;
                self.checksum = None;
            }
            let bytes = if self.checksum.is_some() { piece.bytes().to_vec() } else { Vec::new() };
            self.ahead_bytes += bytes.len();
            self.ahead.insert(piece.number(), bytes);
            return;
        }
        self.advance(piece.bytes());
        while let Some(bytes) = self.ahead.remove(&self.next) {
            self.ahead_bytes -= bytes.len();
            self.advance(&bytes);
        }
    }

    fn advance(&mut self, bytes: &[u8]) {
        self.checksum.iter_mut().for_each(|checksum| checksum.write(bytes));
        self.next += 1;
    }

    /// Once nothing is missing: whether the data has its checksum, unless that was given up.
    pub(super) fn checksum_holds(&self) -> Option<bool> {
        self.checksum.as_ref().map(|checksum| checksum.finish() == self.data.checksum)
    }
}
