//! The real binary's `send`, `relay` and `receive`, on loopback.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::{SocketAddr, UdpSocket};
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tempfile::TempDir;

use crate::commands::start;
use crate::process::wait_until;
use crate::support::noise;

/// No test waits for a timeout, so it can be long enough for a busy machine.
const PATIENT: &str = "--timeout 120";

/// A command that ends with the test.
struct Node(Child);

impl Node {
    /// Starts a command on a free port.
    fn listening(folder: &Path, arguments: &str) -> (Self, SocketAddr) {
        let mut child = start(folder, &format!("{arguments} --listen 127.0.0.1:0"));
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        (Self(child), line.trim().strip_prefix("listening on ").unwrap().parse().unwrap())
    }

    fn status(&mut self) -> Option<i32> {
        self.0.wait().unwrap().code()
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A link to one address, which loses datagrams and flips a bit in each.
struct Link {
    address: SocketAddr,
    is_up: Arc<AtomicBool>,
    carried: Arc<AtomicUsize>,
}

impl Link {
    fn to(target: SocketAddr, loss: f64, has_way_back: bool) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(100))).unwrap();
        let link = Self {
            address: socket.local_addr().unwrap(),
            is_up: Arc::new(true.into()),
            carried: Arc::default(),
        };
        let (is_up, carried) = (Arc::clone(&link.is_up), Arc::clone(&link.carried));
        std::thread::spawn(move || {
            let (mut random, mut buffer, mut sender) = (SmallRng::seed_from_u64(1), [0; 2000], None);
            while Arc::strong_count(&is_up) > 1 {
                let Ok((length, source)) = socket.recv_from(&mut buffer) else { continue };
                buffer[random.random_range(0..length)] ^= 4;
                let next = if source == target { sender.filter(|_| has_way_back) } else { Some(target) };
                sender = Some(source).filter(|&source| source != target).or(sender);
                if let Some(next) = next.filter(|_| is_up.load(Relaxed) && !random.random_bool(loss)) {
                    _ = socket.send_to(&buffer[..length], next);
                }
                carried.fetch_add(1, Relaxed);
            }
        });
        link
    }
}

fn folder_with(lengths: &[usize]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (seed, &length) in (0..).zip(lengths) {
        fs::write(folder.path().join(format!("data-{seed}")), noise(seed, length)).unwrap();
    }
    folder
}

#[track_caller]
fn assert_copied(folder: &Path, number: usize) {
    let [data, copy] =
        ["data", "copy"].map(|name| fs::read(folder.join(format!("{name}-{number}"))).unwrap());
    assert!(data == copy);
}

#[test]
fn two_files_pass_one_relay_between_links_that_lose_more_than_the_parity() {
    let folder = folder_with(&[600_000, 250_001]);
    let folder = folder.path();
    let receive =
        |id: usize| Node::listening(folder, &format!("receive --stream-id {id} -o copy-{id} {PATIENT}"));
    let mut receivers = [0, 1].map(receive);
    let links = receivers.each_ref().map(|(_, address)| Link::to(*address, 0.3, true));
    let (_relay, relay) =
        Node::listening(folder, &format!("relay --to {} --to {}", links[0].address, links[1].address));
    let first_links = [(); 2].map(|()| Link::to(relay, 0.3, true));
    let _senders = [0, 1].map(|id| {
        let to = first_links[id].address;
        Node(start(folder, &format!("send data-{id} --stream-id {id} --to {to} --rate 20 {PATIENT}")))
    });
    for (id, (receiver, _)) in receivers.iter_mut().enumerate() {
        assert_eq!(receiver.status(), Some(0));
        assert_copied(folder, id);
    }
}

#[test]
fn a_sender_ends_when_word_comes_back_through_a_relay_that_all_has_arrived() {
    let folder = folder_with(&[6_000_000]);
    let folder = folder.path();
    let (mut receiver, address) = Node::listening(folder, &format!("receive -o copy-0 {PATIENT}"));
    let (_relay, relay) = Node::listening(folder, &format!("relay --to {address} --rate 1G"));
    let mut sender = Node(start(folder, &format!("send data-0 --to {relay} --rate 1G --timeout 100000")));
    assert_eq!([receiver.status(), sender.status()], [Some(0); 2]);
    assert_copied(folder, 0);
}

#[test]
fn a_one_way_link_needs_only_enough_datagrams() {
    let folder = folder_with(&[40_000]);
    let folder = folder.path();
    let (mut receiver, address) = Node::listening(folder, &format!("receive -o copy-0 {PATIENT}"));
    let link = Link::to(address, 0.3, false);
    // So few bytes fit the sockets' buffers, however busy the machine is.
    let flags = "--count 56 --rate 2 --timeout 0";
    let mut sender = Node(start(folder, &format!("send data-0 --to {} {flags}", link.address)));
    assert_eq!([sender.status(), receiver.status()], [Some(0); 2]);
    assert_copied(folder, 0);
}

#[test]
fn a_receiver_that_starts_late_asks_for_all_that_it_missed() {
    let folder = folder_with(&[100_000]);
    let folder = folder.path();
    let (mut receiver, address) = Node::listening(folder, &format!("receive -o copy-0 {PATIENT}"));
    let link = Link::to(address, 0.0, true);
    link.is_up.store(false, Relaxed);
    let mut sender =
        Node(start(folder, &format!("send data-0 --to {} --rate 10 --timeout 100000", link.address)));
    // All four generations, and then a reminder.
    wait_until(|| link.carried.load(Relaxed) > 4 * 32);
    link.is_up.store(true, Relaxed);
    assert_eq!([receiver.status(), sender.status()], [Some(0); 2]);
    assert_copied(folder, 0);
}

#[test]
fn a_receiver_that_hears_nothing_or_too_little_fails_and_leaves_no_file() {
    let folder = folder_with(&[100_000]);
    let folder = folder.path();
    assert_eq!(Node::listening(folder, "receive -o copy-0 --timeout 0.1").0.status(), Some(1));
    let (mut receiver, address) = Node::listening(folder, "receive -o copy-0 --timeout 1");
    let link = Link::to(address, 0.6, false);
    let _sender = Node(start(folder, &format!("send data-0 --to {} --timeout 0", link.address)));
    assert_eq!((receiver.status(), fs::read_dir(folder).unwrap().count()), (Some(1), 1));
}
