//! What one datagram says of itself.

use std::borrow::Cow;

use super::wire::{Condition, Envelope, InnerCode, SEALED_ENVELOPE_BYTES};
use crate::code::CodeId;

/// A datagram whose envelope has been read, for sorting or judging datagrams without decoding them.
///
/// ```
/// use subspace_codes::streams::{DatagramCondition, DatagramView, StreamEncoder, StreamOptions};
///
/// let mut datagram = StreamEncoder::new(&StreamOptions::default())?.finish()?.remove(0);
/// datagram[40] ^= 1;
/// let view = DatagramView::read(&datagram).unwrap();
/// assert_eq!((view.code().l(), view.generation()), (32, 0));
/// assert_eq!(view.condition(), DatagramCondition::Mended);
/// # Ok::<(), subspace_codes::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DatagramView<'a> {
    pub(super) envelope: Envelope,
    pub(super) envelope_was_mended: bool,
    /// It may be shorter or longer than the envelope says.
    body: &'a [u8],
}

/// How a datagram arrived. [`DatagramView`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DatagramCondition {
    /// With no wrong byte.
    Sound,
    /// With wrong bytes, all of which the envelope's parity and the inner code mend.
    Mended,
    /// With more than that.
    Damaged,
}

impl<'a> DatagramView<'a> {
    /// `None` unless it starts with the envelope of a datagram of data.
    pub fn read(datagram: &'a [u8]) -> Option<Self> {
        let (envelope, envelope_was_mended) = Envelope::read(datagram)?;
        Some(Self {
            envelope,
            envelope_was_mended,
            body: datagram.get(envelope.shape.format.envelope_bytes()..)?,
        })
    }

    /// The stream that it belongs to.
    pub fn stream_id(&self) -> u32 {
        self.envelope.stream_id
    }

    /// The number of its generation, from 0.
    pub fn generation(&self) -> u32 {
        self.envelope.number
    }

    /// The code of its generation.
    pub fn code(&self) -> CodeId {
        self.envelope.shape.code.id().expect("an envelope is read only if its code is valid")
    }

    /// Runs the inner code on a copy. As in a decoder, bytes that were cut off count as zeros. It takes
    /// no key, so a forgery can be sound.
    pub fn condition(&self) -> DatagramCondition {
        match self.mended(&self.envelope.shape.inner()).1 {
            Condition::Sound => DatagramCondition::Sound,
            Condition::Mended => DatagramCondition::Mended,
            Condition::Damaged { .. } | Condition::WrongTag { .. } => DatagramCondition::Damaged,
        }
    }

    /// What has lost half is of little use, and a few bytes must not cause the work of many.
    pub(super) fn has_half(&self) -> bool {
        let shape = self.envelope.shape;
        2 * (shape.format.envelope_bytes() + self.body.len()) >= shape.datagram_bytes
    }

    /// The body at its true length, and how it came. It is mended if all of it can be, by the
    /// inner code of its envelope.
    pub(super) fn mended(&self, inner: &InnerCode) -> (Cow<'a, [u8]>, Condition) {
        let (body, condition) = inner.mended_if_whole(self.whole_body());
        (body, if self.envelope_was_mended { condition.max(Condition::Mended) } else { condition })
    }

    /// Without padding, and with zeros for what was cut off.
    pub(super) fn whole_body(&self) -> Cow<'a, [u8]> {
        let length = self.envelope.shape.body_bytes();
        match self.body.get(..length) {
            Some(whole) => whole.into(),
            None => [self.body, &vec![0; length - self.body.len()]].concat().into(),
        }
    }
}

/// Reads datagrams as [`DatagramView::read`] does, and remembers the last envelope: most have the same.
#[derive(Default)]
pub(super) struct EnvelopeReader {
    last: Option<([u8; SEALED_ENVELOPE_BYTES], DatagramView<'static>)>,
}

impl EnvelopeReader {
    #[inline]
    pub(super) fn view<'a>(&mut self, datagram: &'a [u8]) -> Option<DatagramView<'a>> {
        if let Some((last, view)) = &self.last
            && let Some(body) = datagram.strip_prefix(&last[..view.envelope.shape.format.envelope_bytes()])
        {
            return Some(DatagramView { body, ..*view });
        }
        let view = DatagramView::read(datagram)?;
        let (mut start, length) = ([0; SEALED_ENVELOPE_BYTES], view.envelope.shape.format.envelope_bytes());
        start[..length].copy_from_slice(&datagram[..length]);
        self.last = Some((start, DatagramView { body: &[], ..view }));
        Some(view)
    }
}
