//! From bytes to datagrams.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::StreamOptions;
use super::recover::Codes;
use super::seal::Framer;
use super::wire::{Envelope, Feedback, Frame, Shape};
use crate::error::{Error, ErrorKind};
use crate::generation::{Coder, bytes};
use crate::linalg::{Matrix, Random};
use crate::work;

/// More datagrams of a generation than this are of no use to any decoder.
pub(super) const MOST_COUNT: usize = 4096;

/// A generation that has been sent.
struct Sent {
    frame: Frame,
    /// How many datagrams have been made of it.
    made: u32,
}

/// Takes the bytes of a stream as they come, and gives its datagrams a generation at a time.
///
/// ```
/// use subspace_codes::streams::{StreamEncoder, StreamOptions};
///
/// let mut encoder = StreamEncoder::new(&StreamOptions::default())?;
/// let full = encoder.push(&[7; 31_000])?;
/// assert_eq!((full.len(), full[0].len()), (32, 1400));
///
/// // The rest makes a generation of shorter datagrams.
/// let last = encoder.finish()?;
/// assert_eq!((last.len(), last[0].len()), (32, 99));
/// assert_eq!(encoder.more(0, 3).len(), 3);
/// # Ok::<(), subspace_codes::Error>(())
/// ```
pub struct StreamEncoder {
    coder: Arc<Coder>,
    pub(super) shape: Shape,
    pub(super) count: usize,
    framer: Framer,
    /// The bytes of the generation that is being filled.
    pending: Vec<u8>,
    /// That generation's number.
    number: u64,
    offset: u64,
    pub(super) is_finished: bool,
    history: VecDeque<Sent>,
    history_bytes: usize,
    most_history_bytes: usize,
}

impl fmt::Debug for StreamEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "StreamEncoder({}, generation {})", self.stream_id(), self.number)
    }
}

impl StreamEncoder {
    /// Starts a stream.
    ///
    /// # Errors
    /// If an option is outside its range, the datagrams have no room for data, or the key is one for relays.
    pub fn new(options: &StreamOptions) -> Result<Self, Error> {
        Self::with_codes(options, &mut Codes::default())
    }

    pub(super) fn with_codes(options: &StreamOptions, codes: &mut Codes) -> Result<Self, Error> {
        let (shape, count) = checked_shape_and_count(options)?;
        Ok(Self {
            coder: codes.coder(shape.code),
            shape,
            count,
            framer: Framer::new(options)?,
            pending: Vec::new(),
            number: 0,
            offset: 0,
            is_finished: false,
            history: VecDeque::new(),
            history_bytes: 0,
            most_history_bytes: options.history_bytes,
        })
    }

    /// What a decoder can be told to follow.
    pub fn stream_id(&self) -> u32 {
        self.framer.stream.id
    }

    /// The bytes of the stream that a full generation carries.
    pub fn generation_bytes(&self) -> usize {
        self.shape.capacity()
    }

    /// Takes the next bytes, and gives the datagrams of the generations that they fill. A full one
    /// waits for one more byte, which shows that it is not the last.
    ///
    /// # Errors
    /// If the stream is finished, or would have more than 2³² generations.
    pub fn push(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let generations = self.push_as(bytes, apart)?;
        let mut datagrams = Vec::with_capacity(generations.len() * self.count);
        generations.into_iter().for_each(|of_one| datagrams.extend(of_one));
        Ok(datagrams)
    }

    /// Gives the bytes that wait as a generation of their own, if there are any.
    ///
    /// # Errors
    /// If the stream would have more than 2³² generations.
    pub fn flush(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        Ok(self.flush_as(apart)?.unwrap_or_default())
    }

    /// Gives the last generation, which says that the stream is whole. More datagrams can still be made.
    ///
    /// # Errors
    /// If the stream is finished already.
    pub fn finish(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        self.finish_as(apart)
    }

    /// Whether a generation has been sent, and is recent enough that more of it can be made.
    pub fn keeps(&self, number: u32) -> bool {
        self.place_in_history(number).is_some()
    }

    /// Up to 4,096 datagrams of a recent generation that were not made before. None if it is not kept.
    pub fn more(&mut self, number: u32, count: usize) -> Vec<Vec<u8>> {
        let Some(place) = self.place_in_history(number).filter(|_| count > 0) else { return Vec::new() };
        self.history[place].next_datagrams(&self.coder, &self.framer, count.min(MOST_COUNT), apart)
    }

    /// The datagrams that a request for this stream asks for: at most ℓ of each generation.
    pub fn answer(&mut self, feedback: &Feedback) -> Vec<Vec<u8>> {
        let (is_own, l) = (feedback.stream_id() == self.stream_id(), self.shape.code.l);
        feedback
            .lacking()
            .filter(|_| is_own)
            .flat_map(|(number, count)| self.more(number, count.min(l)))
            .collect()
    }

    pub(super) fn push_as<T: Send>(&mut self, bytes: &[u8], form: Form<T>) -> Result<Vec<T>, Error> {
        /// Their frames are all held until the last is made.
        const GENERATIONS_AT_ONCE: usize = 256;
        let capacity = self.generation_bytes();
        self.check_room((self.pending.len() + bytes.len()).div_ceil(capacity))?;
        let (filling, rest) = bytes.split_at(bytes.len().min(capacity - self.pending.len()));
        self.pending.extend_from_slice(filling);
        if rest.is_empty() {
            return Ok(Vec::new());
        }
        let mut generations = vec![self.send_pending(false, form)];
        let (whole, last) = rest.split_at((rest.len() - 1) / capacity * capacity);
        for pieces in whole.chunks(GENERATIONS_AT_ONCE * capacity) {
            let encode = |(before, piece)| self.encode(before as u64, piece, false, form);
            for (kept, datagrams) in work::map(pieces.chunks(capacity).enumerate(), encode) {
                self.advance(capacity, kept);
                generations.push(datagrams);
            }
        }
        self.pending.extend_from_slice(last);
        Ok(generations)
    }

    pub(super) fn flush_as<T>(&mut self, form: Form<T>) -> Result<Option<T>, Error> {
        if self.pending.is_empty() {
            return Ok(None);
        }
        // The last generation is still to come.
        self.check_room(2)?;
        Ok(Some(self.send_pending(false, form)))
    }

    pub(super) fn finish_as<T>(&mut self, form: Form<T>) -> Result<T, Error> {
        self.check_room(1)?;
        self.is_finished = true;
        Ok(self.send_pending(true, form))
    }

    fn place_in_history(&self, number: u32) -> Option<usize> {
        self.history.binary_search_by_key(&number, |sent| sent.frame.envelope.number).ok()
    }

    fn check_room(&self, generations: usize) -> Result<(), Error> {
        if self.is_finished {
            return Err(Error::new(
                ErrorKind::InvalidValue,
                "the stream is finished, and takes no more".into(),
            ));
        }
        if self.number + generations as u64 > 1 << 32 {
            return Err(too_many_generations());
        }
        Ok(())
    }

    fn send_pending<T>(&mut self, is_last: bool, form: Form<T>) -> T {
        work::checkpoint();
        let (kept, datagrams) = self.encode(0, &self.pending, is_last, form);
        self.advance(self.pending.len(), kept);
        self.pending.clear();
        datagrams
    }

    /// The generation that carries `piece`, if so many full ones go `before` it from now on: what there is
    /// to keep of it, and its datagrams.
    fn encode<T>(&self, before: u64, piece: &[u8], is_last: bool, form: Form<T>) -> (Option<Sent>, T) {
        let shape = self.shape.shortened_to(piece.len());
        let number = (self.number + before) as u32;
        let offset = self.offset + before * self.generation_bytes() as u64;
        let mut sent = Sent { frame: self.framer.frame(number, shape, offset, piece, is_last), made: 0 };
        let datagrams = sent.next_datagrams(&self.coder, &self.framer, self.count, form);
        ((self.most_history_bytes > 0).then_some(sent), datagrams)
    }

    fn advance(&mut self, piece_bytes: usize, kept: Option<Sent>) {
        self.number += 1;
        self.offset += piece_bytes as u64;
        let Some(sent) = kept else { return };
        self.history_bytes += sent.frame.footprint();
        self.history.push_back(sent);
        while self.history_bytes > self.most_history_bytes
            && let Some(oldest) = self.history.pop_front()
        {
            self.history_bytes -= oldest.frame.footprint();
        }
    }
}

impl Sent {
    /// The first k are the data, the next ℓ − k its parity, and all later ones random combinations.
    fn next_datagrams<T>(&mut self, coder: &Coder, framer: &Framer, count: usize, form: Form<T>) -> T {
        let envelope = self.frame.envelope;
        let places = self.made..self.made.saturating_add(count as u32);
        self.made = places.end;
        let bodies = framer.bodies(&self.frame, coder);
        form(envelope, &coder.packets_at(bodies, places, |place| random_for(envelope, place)))
    }
}

fn random_for(envelope: Envelope, place: u32) -> Random {
    Random::new(envelope.stream_id.into(), u64::from(envelope.number) << 32 | u64::from(place))
}

/// The datagrams at some places of a generation's endless sequence, from its ℓ `bodies`.
pub(super) fn datagrams_at(
    coder: &Coder,
    envelope: Envelope,
    bodies: &Matrix,
    places: Range<u32>,
) -> Vec<Vec<u8>> {
    if places.end as usize <= bodies.rows() {
        return envelope.around(places.map(|place| bytes(bodies.row(place as usize))));
    }
    apart(envelope, &coder.packets_at(bodies.clone(), places, |place| random_for(envelope, place)))
}

/// The shape of a full generation, and how many datagrams of each are sent.
pub(super) fn checked_shape_and_count(options: &StreamOptions) -> Result<(Shape, usize), Error> {
    let shape = options.shape()?;
    let (count, k) = (options.count.unwrap_or(shape.code.l), shape.code.k);
    if !(k..=MOST_COUNT).contains(&count) {
        return Err(Error::refused("count", count, format!("must be from k = {k} to {MOST_COUNT}")));
    }
    Ok((shape, count))
}

pub(super) fn check_relayed_count(count: Option<usize>) -> Result<(), Error> {
    match count.filter(|count| !(1..=MOST_COUNT).contains(count)) {
        Some(count) => Err(Error::refused("count", count, format!("must be from 1 to {MOST_COUNT}"))),
        None => Ok(()),
    }
}

pub(super) fn too_many_generations() -> Error {
    let detail = "a stream has at most 2^32 generations: finish it, and start another".into();
    Error::new(ErrorKind::LimitExceeded, detail)
}

/// Puts a generation's envelope before each of its bodies, in the form that the caller wants.
type Form<T> = fn(Envelope, &Matrix) -> T;

fn apart(envelope: Envelope, bodies: &Matrix) -> Vec<Vec<u8>> {
    envelope.around((0..bodies.rows()).map(|row| bytes(bodies.row(row))))
}

pub(super) fn end_to_end(envelope: Envelope, bodies: &Matrix) -> Vec<u8> {
    let (start, body_bytes) = (envelope.write(), envelope.shape.body_bytes());
    let mut datagrams = Vec::with_capacity(bodies.rows() * envelope.shape.datagram_bytes);
    for row in 0..bodies.rows() {
        datagrams.extend_from_slice(&start);
        datagrams.extend_from_slice(&bytes(bodies.row(row))[..body_bytes]);
    }
    datagrams
}
