//! The bytes that a generation carries: a header, a piece of the data, and zeros. See `docs/format.md`.

use std::hash::Hasher;
use std::io::{self, Read};

use twox_hash::XxHash3_64;
use twox_hash::xxhash3_64::{DEFAULT_SECRET_LENGTH, RawHasher, SecretBuffer};

use super::DataId;
use crate::code::CodeId;

const VERSION: u8 = 1;
pub(in crate::packet) const HEADER_BYTES: usize = 29;

/// [`XxHash3_64`] with a borrowed secret. Its own boxed one is slower in some builds.
pub(in crate::packet) type DataHasher = RawHasher<&'static [u8; DEFAULT_SECRET_LENGTH]>;

/// For the checksum of data that comes in parts.
pub(in crate::packet) fn data_hasher() -> DataHasher {
    RawHasher::new(SecretBuffer::default())
}

/// What every generation says of the whole data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::packet) struct Fingerprint {
    pub(in crate::packet) length: u64,
    pub(in crate::packet) checksum: u64,
}

impl Fingerprint {
    pub(in crate::packet) fn of(data: &[u8]) -> Self {
        Self { length: data.len() as u64, checksum: XxHash3_64::oneshot(data) }
    }

    pub(in crate::packet) fn read(mut source: impl Read) -> io::Result<Self> {
        let (mut checksum, mut length, mut buffer) = (data_hasher(), 0, vec![0; 64 << 10]);
        loop {
            match source.read(&mut buffer) {
                Ok(0) => return Ok(Self { length, checksum: checksum.finish() }),
                Ok(count) => {
                    checksum.write(&buffer[..count]);
                    length += count as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub(in crate::packet) fn id(self) -> DataId {
        self.checksum.into()
    }

    /// The number of generations, each with room for `capacity` bytes of data.
    pub(in crate::packet) fn generations(self, capacity: usize) -> u64 {
        self.length.div_ceil(capacity as u64).max(1)
    }
}

pub(in crate::packet) fn checksum_seed(id: &CodeId) -> u64 {
    let (q, polynomial) = (id.field.order, id.field.polynomial.unwrap_or(0));
    XxHash3_64::oneshot(format!("v{VERSION}-q{q}-l{}-m{}-k{}-p{polynomial}", id.l, id.m, id.k).as_bytes())
}

/// What goes before `piece`, which zeros fill up to `capacity`.
pub(in crate::packet) fn header(
    seed: u64,
    number: u32,
    data: Fingerprint,
    piece: &[u8],
    capacity: usize,
) -> Vec<u8> {
    let fields =
        [&number.to_le_bytes()[..], &data.length.to_le_bytes(), &data.checksum.to_le_bytes()].concat();
    // A copy costs less than hashing in parts, whose sums some builds keep in memory.
    let checked = [&fields[..], piece, &vec![0; capacity - piece.len()]].concat();
    let checksum = XxHash3_64::oneshot_with_seed(seed, &checked);
    [&[VERSION][..], &checksum.to_le_bytes(), &fields].concat()
}

/// A frame that has passed its checks.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::packet) struct Frame {
    pub(in crate::packet) number: u32,
    pub(in crate::packet) data: Fingerprint,
    pub(in crate::packet) bytes: Vec<u8>,
}

/// The fields of a frame's header, unchecked.
struct Header {
    version: u8,
    checksum: u64,
    number: u32,
    data: Fingerprint,
}

impl Header {
    /// The frame's own checksum covers the bytes from here on.
    const CHECKED_FROM: usize = 9;

    fn read(frame: &[u8]) -> Option<Self> {
        let (&version, rest) = frame.split_first()?;
        let (&checksum, rest) = rest.split_first_chunk()?;
        let (&number, rest) = rest.split_first_chunk()?;
        let (&length, rest) = rest.split_first_chunk()?;
        let &data_checksum = rest.first_chunk()?;
        Some(Self {
            version,
            checksum: u64::from_le_bytes(checksum),
            number: u32::from_le_bytes(number),
            data: Fingerprint {
                length: u64::from_le_bytes(length),
                checksum: u64::from_le_bytes(data_checksum),
            },
        })
    }
}

impl Frame {
    /// Whether the version is known, the checksum holds and the numbers fit together.
    pub(in crate::packet) fn is_sound(seed: u64, bytes: &[u8]) -> bool {
        Header::read(bytes).is_some_and(|header| {
            header.version == VERSION
                && bytes.len() > HEADER_BYTES
                && header.checksum == XxHash3_64::oneshot_with_seed(seed, &bytes[Header::CHECKED_FROM..])
                && u64::from(header.number) < header.data.generations(bytes.len() - HEADER_BYTES)
        })
    }

    /// Takes bytes that are [sound](Self::is_sound).
    pub(in crate::packet) fn new(bytes: Vec<u8>) -> Self {
        let Header { number, data, .. } = Header::read(&bytes).expect("a sound frame has a header");
        Self { number, data, bytes }
    }

    /// The bytes of data that each generation has room for.
    pub(in crate::packet) fn capacity(&self) -> usize {
        self.bytes.len() - HEADER_BYTES
    }

    /// The number of generations that the whole data has.
    pub(in crate::packet) fn generations(&self) -> u64 {
        self.data.generations(self.capacity())
    }

    /// Where this generation's piece starts in the data. The checks keep it below the length.
    pub(in crate::packet) fn offset(&self) -> u64 {
        u64::from(self.number) * self.capacity() as u64
    }

    /// This generation's piece of the data.
    pub(in crate::packet) fn piece(&self) -> &[u8] {
        let left = self.data.length - self.offset();
        &self.bytes[HEADER_BYTES..][..left.min(self.capacity() as u64) as usize]
    }
}
