//! The bytes that a generation carries: a header, a piece of the data, and zeros. See `docs/format.md`.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::CodeId;

const VERSION: u8 = 1;
/// The version and the generation's checksum, which covers all that follows.
const CHECKED_FROM: usize = 9;
pub(super) const HEADER_BYTES: usize = CHECKED_FROM + 20;

/// What every generation says of the whole data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Whole {
    pub(super) length: u64,
    pub(super) checksum: u64,
}

impl Whole {
    pub(super) fn of(data: &[u8]) -> Self {
        Self { length: data.len() as u64, checksum: xxh3_64(data) }
    }

    /// The number of generations, each with room for `capacity` bytes of data.
    pub(super) fn generations(self, capacity: usize) -> u64 {
        self.length.div_ceil(capacity as u64).max(1)
    }
}

pub(super) fn checksum_seed(id: &CodeId) -> u64 {
    let (q, polynomial) = (id.field.order, id.field.polynomial.unwrap_or(0));
    xxh3_64(format!("v{VERSION}-q{q}-l{}-m{}-k{}-p{polynomial}", id.l, id.m, id.k).as_bytes())
}

/// A frame that has passed its checks.
#[derive(Debug)]
pub(super) struct Frame {
    pub(super) number: u32,
    pub(super) whole: Whole,
    bytes: Vec<u8>,
}

impl Frame {
    /// A frame of `size` bytes around `piece`.
    pub(super) fn seal(seed: u64, number: u32, whole: Whole, piece: &[u8], size: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(size);
        bytes.resize(CHECKED_FROM, VERSION);
        bytes.extend(number.to_le_bytes());
        bytes.extend(whole.length.to_le_bytes());
        bytes.extend(whole.checksum.to_le_bytes());
        bytes.extend_from_slice(piece);
        bytes.resize(size, 0);
        let checksum = xxh3_64_with_seed(&bytes[CHECKED_FROM..], seed);
        bytes[1..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// `None` unless the version is known, the checksum holds and the numbers fit together.
    pub(super) fn open(seed: u64, bytes: Vec<u8>) -> Option<Self> {
        let (&version, rest) = bytes.split_first()?;
        let (&checksum, checked) = rest.split_first_chunk()?;
        let (&number, rest) = checked.split_first_chunk()?;
        let (&length, rest) = rest.split_first_chunk()?;
        let (&whole_checksum, room) = rest.split_first_chunk()?;
        let whole =
            Whole { length: u64::from_le_bytes(length), checksum: u64::from_le_bytes(whole_checksum) };
        let number = u32::from_le_bytes(number);
        let sound = version == VERSION
            && u64::from_le_bytes(checksum) == xxh3_64_with_seed(checked, seed)
            && !room.is_empty()
            && u64::from(number) < whole.generations(room.len());
        sound.then_some(Self { number, whole, bytes })
    }

    /// The number of generations that the whole data has.
    pub(super) fn generations(&self) -> u64 {
        self.whole.generations(self.bytes.len() - HEADER_BYTES)
    }

    /// This generation's piece of the data.
    pub(super) fn piece(&self) -> &[u8] {
        let room = &self.bytes[HEADER_BYTES..];
        let left = self.whole.length - u64::from(self.number) * room.len() as u64;
        &room[..left.min(room.len() as u64) as usize]
    }
}
