//! Recovering generations side by side, before their datagrams have their turn with a decoder.

use std::collections::BTreeMap;

use super::StreamDecoder;
use super::gather::{Effort, Gathered};
use super::view::DatagramView;
use super::wire::{Envelope, Frame};
use crate::packet::coding::Coder;
use crate::work;

impl StreamDecoder {
    /// Tries each run of datagrams that are of one new generation, as the decoder would. Gives the frames by
    /// the places at which their runs start. The decoder does the rest in turn, interleaved generations too.
    pub(super) fn recover_ahead(&mut self, datagrams: &[&[u8]]) -> BTreeMap<usize, Frame> {
        let read = |(place, datagram)| Some((place, DatagramView::read(datagram)?));
        let views = Vec::from_iter(datagrams.iter().copied().enumerate().filter_map(read));
        let mut runs = Vec::new();
        for run in views.chunk_by(|(_, one), (_, next)| one.envelope == next.envelope) {
            let envelope @ Envelope { shape, .. } = run[0].1.envelope;
            let most = self.store.most_datagrams(shape);
            // Other codes would each need their tables at once.
            let has_usual_code = self.longest_shape.is_some_and(|usual| usual.code == shape.code);
            if has_usual_code && self.is_new(envelope) && run.len() >= shape.code.k && most >= shape.code.l {
                runs.push((run, self.store.codes.coder(shape.code), most));
            }
        }
        let frames = work::map(runs, |(run, coder, most)| Some((run[0].0, recover(&coder, run, most)?)));
        frames.into_iter().flatten().collect()
    }
}

fn recover(coder: &Coder, run: &[(usize, DatagramView<'_>)], most: usize) -> Option<Frame> {
    let mut gathered = Gathered::new(run[0].1.envelope);
    let attempt = |gathered: &mut Gathered, effort| {
        gathered.is_worth(effort).then(|| gathered.recover(coder, effort))?
    };
    let on_the_way = run.iter().find_map(|(_, datagram)| {
        let (body, condition) = datagram.mended();
        gathered.insert(coder.field(), body, condition, None, most);
        attempt(&mut gathered, Effort::WhenAllHaveCome)
    });
    on_the_way.or_else(|| attempt(&mut gathered, Effort::WhenDue))
}
