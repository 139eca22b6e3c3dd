//! Appending bytes to limbs, without clearing their room first.

use super::bytes_mut;

/// What is not yet written of the last limb is zero.
pub(crate) struct LimbWriter<'a> {
    limbs: &'a mut Vec<u64>,
    /// The bytes that the last limb has room for.
    room: usize,
}

impl<'a> LimbWriter<'a> {
    /// Starts with a new limb.
    pub(crate) fn new(limbs: &'a mut Vec<u64>) -> Self {
        Self { limbs, room: 0 }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        let (first, rest) = bytes.split_at(self.room.min(bytes.len()));
        self.fill_last_limb(first);
        let (whole, last) = rest.as_chunks();
        self.limbs.extend(whole.iter().map(|&limb| u64::from_le_bytes(limb)));
        if !last.is_empty() {
            self.limbs.push(0);
            self.room = 8;
            self.fill_last_limb(last);
        }
    }

    fn fill_last_limb(&mut self, bytes: &[u8]) {
        let start = 8 * self.limbs.len() - self.room;
        bytes_mut(self.limbs)[start..][..bytes.len()].copy_from_slice(bytes);
        self.room -= bytes.len();
    }
}
