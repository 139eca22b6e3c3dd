//! The first bytes of every datagram, which say what it is, and guard themselves.

use smallvec::SmallVec;

use super::format::{ENVELOPE_BYTES, Format, SEALED_ENVELOPE_BYTES};
use super::inner::DEFAULT_POLYNOMIAL;
use super::name::{Salt, StreamName};
use super::reed_solomon::ReedSolomon;
use super::shape::{CodeName, Shape};
use crate::kernel::Kernel;

const FIELD_BYTES: usize = 17;
const PARITY_BYTES: usize = ENVELOPE_BYTES - FIELD_BYTES;
/// The parity could mend three, but other bytes would then pass for an envelope too often.
const MOST_MENDED: usize = 2;
/// A sealed envelope is longer and so is hit more often, and its MAC shows if it was mended wrongly.
const MOST_MENDED_IF_SEALED: usize = 3;
const MAC_START: usize = FIELD_BYTES + size_of::<Salt>();
const MAC_BYTES: usize = 8;

/// The first byte: the version in its high half, and the kind in its low half.
pub(super) const DATA: u8 = 0x10;
pub(super) const REQUEST: u8 = 0x11;
pub(super) const COMPLETE: u8 = 0x12;
pub(super) const REPORT: u8 = 0x13;
const SEALED_DATA: u8 = 0x20;

/// The fields of any kind of envelope.
#[derive(Clone, Copy, Default)]
pub(super) struct Fields {
    pub(super) kind: u8,
    /// The low byte of the polynomial or 0, then ℓ − 1, m − 1 and k − 1.
    pub(super) code: [u8; 4],
    pub(super) datagram_bytes: u16,
    pub(super) inner_bytes: u16,
    pub(super) stream_id: u32,
    pub(super) number: u32,
}

impl Fields {
    pub(super) fn write(self) -> [u8; ENVELOPE_BYTES] {
        let mut bytes = [0; ENVELOPE_BYTES];
        bytes[0] = self.kind;
        bytes[1..5].copy_from_slice(&self.code);
        bytes[5..7].copy_from_slice(&self.datagram_bytes.to_le_bytes());
        bytes[7..9].copy_from_slice(&self.inner_bytes.to_le_bytes());
        bytes[9..13].copy_from_slice(&self.stream_id.to_le_bytes());
        bytes[13..17].copy_from_slice(&self.number.to_le_bytes());
        with_parity(bytes)
    }

    /// The fields that a datagram starts with, and whether they had to be mended.
    pub(super) fn read(datagram: &[u8]) -> Option<(Self, bool)> {
        let (bytes, was_mended) = mended(*datagram.first_chunk()?, MOST_MENDED)?;
        Some((Self::unchecked(&bytes), was_mended))
    }

    /// A quick test, which every envelope with at most one wrong byte passes.
    pub(super) fn may_start(bytes: &[u8; ENVELOPE_BYTES]) -> bool {
        let fields = Self::unchecked(bytes);
        let is_feedback = fields.code == [0; 4] && usize::from(fields.datagram_bytes) >= ENVELOPE_BYTES;
        matches!(fields.kind, DATA..=REPORT | SEALED_DATA)
            || is_feedback
            || fields.shape(Format::Unsealed).is_valid()
            || fields.shape(Format::Sealed).is_valid()
    }

    /// The length of the datagram, if the fields fit together.
    pub(super) fn length(self) -> Option<usize> {
        let length = usize::from(self.datagram_bytes);
        let is_valid = match self.kind {
            DATA => self.shape(Format::Unsealed).is_valid(),
            REQUEST | COMPLETE | REPORT => {
                self.code == [0; 4] && length >= ENVELOPE_BYTES + usize::from(self.inner_bytes)
            }
            _ => false,
        };
        is_valid.then_some(length)
    }

    fn unchecked(bytes: &[u8; ENVELOPE_BYTES]) -> Self {
        let four = |start: usize| std::array::from_fn(|byte| bytes[start + byte]);
        Self {
            kind: bytes[0],
            code: four(1),
            datagram_bytes: u16::from_le_bytes([bytes[5], bytes[6]]),
            inner_bytes: u16::from_le_bytes([bytes[7], bytes[8]]),
            stream_id: u32::from_le_bytes(four(9)),
            number: u32::from_le_bytes(four(13)),
        }
    }

    fn shape(self, format: Format) -> Shape {
        let [polynomial, l, m, k] = self.code;
        let polynomial = (polynomial != 0).then_some(256 + u32::from(polynomial));
        let [l, m, k] = [l, m, k].map(|less_one| usize::from(less_one) + 1);
        Shape {
            code: CodeName { polynomial, l, m, k },
            datagram_bytes: self.datagram_bytes.into(),
            inner_bytes: self.inner_bytes.into(),
            format,
        }
    }
}

/// The parity of an envelope of either format, which takes its last bytes.
fn parity(envelope: &[u8]) -> [u8; PARITY_BYTES] {
    let divisor = ReedSolomon::over(DEFAULT_POLYNOMIAL).divisor(PARITY_BYTES);
    let parity = divisor.parity(&envelope[..envelope.len() - PARITY_BYTES], 0, 1);
    std::array::from_fn(|byte| parity[byte])
}

fn with_parity<const N: usize>(mut envelope: [u8; N]) -> [u8; N] {
    let parity = parity(&envelope);
    envelope[N - PARITY_BYTES..].copy_from_slice(&parity);
    envelope
}

/// The envelope with up to `most` wrong bytes put right, and whether it had any.
fn mended<const N: usize>(mut envelope: [u8; N], most: usize) -> Option<([u8; N], bool)> {
    let mut difference = parity(&envelope);
    difference.iter_mut().zip(&envelope[N - PARITY_BYTES..]).for_each(|(expected, given)| *expected ^= given);
    let is_harmed = difference != [0; PARITY_BYTES];
    if is_harmed {
        let (codes, kernel) = (ReedSolomon::over(DEFAULT_POLYNOMIAL), Kernel::current());
        for error in codes.errors(kernel, &codes.syndromes(kernel, &difference), N, most)? {
            envelope[N - 1 - usize::from(error.from_the_end)] ^= error.difference;
        }
    }
    Some((envelope, is_harmed))
}

/// The first byte names the format, but it may be one of the wrong ones.
fn in_either_format<T>(datagram: &[u8], read: impl Fn(Format) -> Option<T>) -> Option<T> {
    match datagram.first() {
        Some(&SEALED_DATA) => read(Format::Sealed).or_else(|| read(Format::Unsealed)),
        _ => read(Format::Unsealed).or_else(|| read(Format::Sealed)),
    }
}

/// The length of the datagram of any kind that these bytes start with.
pub(super) fn claimed_length(bytes: &[u8]) -> Option<usize> {
    in_either_format(bytes, |format| match format {
        Format::Unsealed => Fields::read(bytes)?.0.length(),
        Format::Sealed => Some(Envelope::read_sealed(bytes)?.0.shape.datagram_bytes),
    })
}

/// The envelope of a generation's datagrams. Envelopes are ordered by stream, and then by generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stream) struct Envelope {
    pub(in crate::stream) stream_id: u32,
    /// Only a sealed stream has one.
    pub(in crate::stream) salt: Option<Salt>,
    pub(in crate::stream) number: u32,
    pub(in crate::stream) shape: Shape,
    /// Zeros unless the stream is sealed.
    pub(in crate::stream) mac: [u8; MAC_BYTES],
}

impl Envelope {
    /// A sealed one has yet to get its MAC.
    pub(in crate::stream) fn new(stream: StreamName, number: u32, shape: Shape) -> Self {
        Self { stream_id: stream.id, salt: stream.salt, number, shape, mac: [0; MAC_BYTES] }
    }

    /// The envelope of a datagram of data, and whether it had to be mended.
    pub(in crate::stream) fn read(datagram: &[u8]) -> Option<(Self, bool)> {
        in_either_format(datagram, |format| match format {
            Format::Unsealed => Self::read_unsealed(datagram),
            Format::Sealed => Self::read_sealed(datagram),
        })
    }

    fn read_unsealed(datagram: &[u8]) -> Option<(Self, bool)> {
        let (fields, was_mended) = Fields::read(datagram)?;
        let stream = StreamName { id: fields.stream_id, salt: None };
        let envelope = Self::new(stream, fields.number, fields.shape(Format::Unsealed));
        (fields.kind == DATA && envelope.shape.is_valid()).then_some((envelope, was_mended))
    }

    fn read_sealed(datagram: &[u8]) -> Option<(Self, bool)> {
        let (bytes, was_mended) =
            mended::<SEALED_ENVELOPE_BYTES>(*datagram.first_chunk()?, MOST_MENDED_IF_SEALED)?;
        let fields = Fields::unchecked(bytes.first_chunk()?);
        let envelope = Self {
            stream_id: fields.stream_id,
            salt: Some(*bytes[FIELD_BYTES..].first_chunk()?),
            number: fields.number,
            shape: fields.shape(Format::Sealed),
            mac: *bytes[MAC_START..].first_chunk()?,
        };
        (fields.kind == SEALED_DATA && envelope.shape.is_valid()).then_some((envelope, was_mended))
    }

    pub(in crate::stream) fn stream(self) -> StreamName {
        StreamName { id: self.stream_id, salt: self.salt }
    }

    pub(in crate::stream) fn is_sealed(self) -> bool {
        self.salt.is_some()
    }

    pub(in crate::stream) fn write(self) -> SmallVec<[u8; 64]> {
        if !self.is_sealed() {
            return SmallVec::from_slice(&self.fields().write());
        }
        let mut bytes = [0; SEALED_ENVELOPE_BYTES];
        bytes[..MAC_START].copy_from_slice(&self.fields_and_salt());
        bytes[MAC_START..][..MAC_BYTES].copy_from_slice(&self.mac);
        SmallVec::from_slice(&with_parity(bytes))
    }

    /// The bytes of a sealed envelope that come before its MAC.
    pub(in crate::stream) fn fields_and_salt(self) -> [u8; MAC_START] {
        let mut bytes = [0; MAC_START];
        bytes[..FIELD_BYTES].copy_from_slice(&self.fields().write()[..FIELD_BYTES]);
        bytes[FIELD_BYTES..].copy_from_slice(&self.salt.unwrap_or_default());
        bytes
    }

    fn fields(self) -> Fields {
        let CodeName { polynomial, l, m, k } = self.shape.code;
        Fields {
            kind: if self.is_sealed() { SEALED_DATA } else { DATA },
            code: [polynomial.unwrap_or(0) as u8, (l - 1) as u8, (m - 1) as u8, (k - 1) as u8],
            datagram_bytes: self.shape.datagram_bytes as u16,
            inner_bytes: self.shape.inner_bytes as u16,
            stream_id: self.stream_id,
            number: self.number,
        }
    }

    /// A datagram for each of these bodies, which may have spare bytes at their ends.
    pub(in crate::stream) fn around<'a>(self, bodies: impl IntoIterator<Item = &'a [u8]>) -> Vec<Vec<u8>> {
        EnvelopeWriter::default().around(self, bodies)
    }

    /// No valid envelope of this generation comes before it.
    pub(in crate::stream) fn first_of(stream: StreamName, number: u32) -> Self {
        Self::new(stream, number, Fields::default().shape(Format::Unsealed))
    }
}

/// Writes envelopes, and remembers the last: a relay makes a generation's datagrams one at a time.
#[derive(Default)]
pub(in crate::stream) struct EnvelopeWriter {
    last: Option<(Envelope, SmallVec<[u8; 64]>)>,
}

impl EnvelopeWriter {
    /// See [`Envelope::around`].
    pub(in crate::stream) fn around<'a>(
        &mut self,
        envelope: Envelope,
        bodies: impl IntoIterator<Item = &'a [u8]>,
    ) -> Vec<Vec<u8>> {
        self.last.take_if(|(last, _)| *last != envelope);
        let (_, written) = self.last.get_or_insert_with(|| (envelope, envelope.write()));
        bodies.into_iter().map(|body| [&written[..], &body[..envelope.shape.body_bytes()]].concat()).collect()
    }
}
