//! A relay on links so fast that it gets whole generations between its turns.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use subspace_codes::streams::DatagramView;
use subspace_codes::streams::protocol::{Node, Receiver, ReceiverEvent, Relay, RelayOptions, Sender};

use crate::host::{address_of, noise};

const K: usize = 24;
/// Where a default datagram says how much it has of each parity packet.
const PARITY_IN_THE_HEADER: std::ops::Range<usize> = 24 + K..24 + 32;

/// For each generation, whether each datagram that the relay made of it has any parity. The link after the relay
/// loses the first datagram of the generations that `loses` names.
fn relayed(loses: impl Fn(u32) -> bool) -> BTreeMap<u32, Vec<bool>> {
    let (data, mut now) = (noise(1, 400 * 30_699), Instant::now());
    let mut options = RelayOptions::default();
    options.seed = Some(1);
    let mut sender = Sender::new(now, &[address_of(1)], &Default::default()).unwrap();
    let mut relay = Relay::new(now, &[address_of(2)], &options).unwrap();
    let mut receiver = Receiver::new(now, &Default::default()).unwrap();
    let (mut unsent, mut received, mut made) = (&data[..], Vec::new(), BTreeMap::<u32, Vec<bool>>::new());
    while !sender.is_finished() {
        now += Duration::from_millis(1);
        if !unsent.is_empty() {
            unsent = &unsent[sender.write(now, unsent).unwrap()..];
            if unsent.is_empty() {
                sender.finish(now);
            }
        }
        let nodes: [&mut dyn Node; 3] = [&mut sender, &mut relay, &mut receiver];
        for from in 0..3 {
            nodes[from].handle_timeout(now);
            while let Some(transmit) = nodes[from].poll_transmit(now) {
                if let Some(view) = DatagramView::read(&transmit.datagram).filter(|_| from == 1) {
                    let so_far = made.entry(view.generation()).or_default();
                    so_far.push(transmit.datagram[PARITY_IN_THE_HEADER] != [0; 8]);
                    if so_far.len() == 1 && loses(view.generation()) {
                        continue;
                    }
                }
                let to = usize::from(transmit.path.remote.port());
                nodes[to].handle_datagram(now, address_of(from).into(), &transmit.datagram);
            }
        }
        while let Some(event) = receiver.poll_event() {
            match event {
                ReceiverEvent::Bytes(bytes) => received.extend(bytes),
                ReceiverEvent::Ended(_) => receiver.confirm(now),
                _ => {}
            }
        }
        while sender.poll_event().is_some() {}
    }
    assert!(received == *data && sender.failure().is_none());
    made
}

#[test]
fn it_passes_just_k_on_without_the_parity_and_makes_that_when_one_is_lost() {
    let is_lossy = |number: u32| number % 2 == 1;
    let made = relayed(is_lossy);
    let spared = made.iter().filter(|(_, has_parity)| has_parity[..K] == [false; K]);
    let mut kinds = BTreeSet::new();
    for (&number, has_parity) in spared {
        kinds.insert(is_lossy(number));
        assert_eq!(has_parity.len() > K, is_lossy(number), "generation {number}");
        assert!(!has_parity[K..].contains(&false), "generation {number}");
    }
    assert_eq!(kinds.len(), 2);
}
