//! Sockets, each read by a thread of its own so that work on one datagram does not lose the next.

use std::io::{self, Write};
use std::net::{SocketAddr, ToSocketAddrs, UdpSocket};
use std::sync::mpsc::{self, Receiver, SyncSender};

use socket2::SockRef;

use crate::cli::failure::Failure;

/// With the longest datagrams this is 16 MiB.
const QUEUED_DATAGRAMS: usize = 256;
/// The system may allow less.
const RECEIVE_BUFFER_BYTES: usize = 8 << 20;
/// More addresses than these are neither answered nor counted apart.
const MOST_SOURCES: usize = 64;

/// Which socket a datagram came to.
pub(super) enum Origin {
    /// The one that listens, from this address.
    Upstream(SocketAddr),
    /// That of the destination with this place.
    Downstream(usize),
}

pub(super) type Arrival = (Origin, Vec<u8>);

pub(super) fn queue() -> (SyncSender<Arrival>, Receiver<Arrival>) {
    mpsc::sync_channel(QUEUED_DATAGRAMS)
}

/// Reads `HOST:PORT`.
pub(super) fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().map(|mut addresses| addresses.next());
    let refusal =
        |why: &dyn std::fmt::Display| format!("it must be HOST:PORT, such as 127.0.0.1:7000: {why}");
    found.map_err(|error| refusal(&error))?.ok_or_else(|| refusal(&"the host has no address"))
}

/// The socket that upstream nodes send to, and who they are.
pub(super) struct Listener {
    socket: UdpSocket,
    /// A source's place here is its link's number.
    pub(super) sources: Vec<SocketAddr>,
}

impl Listener {
    pub(super) fn bind(address: SocketAddr, queue: SyncSender<Arrival>) -> Result<Self, Failure> {
        let failure = |error| Failure::io("listen on", address, &error);
        let socket = UdpSocket::bind(address).map_err(failure)?;
        _ = SockRef::from(&socket).set_recv_buffer_size(RECEIVE_BUFFER_BYTES);
        read_in_a_thread(&socket, queue, Origin::Upstream).map_err(failure)?;
        // Whoever asked for any free port must learn which.
        if address.port() == 0 {
            _ = writeln!(io::stderr(), "listening on {}", socket.local_addr().map_err(failure)?);
        }
        Ok(Self { socket, sources: Vec::new() })
    }

    /// The number of this source's link. All beyond the first 64 share one.
    pub(super) fn link_of(&mut self, source: SocketAddr) -> usize {
        if self.sources.len() < MOST_SOURCES && !self.sources.contains(&source) {
            self.sources.push(source);
        }
        self.sources.iter().position(|&known| known == source).unwrap_or(MOST_SOURCES)
    }

    /// Sends feedback to those who sent a stream. There may be no way back, so a failure is none.
    pub(super) fn answer(&self, upstream: &Upstream, datagram: &[u8]) {
        for source in &upstream.0 {
            _ = self.socket.send_to(datagram, source);
        }
    }
}

/// The latest addresses that datagrams of one stream came from.
#[derive(Default)]
pub(super) struct Upstream(Vec<SocketAddr>);

impl Upstream {
    pub(super) fn note(&mut self, source: SocketAddr) {
        const MOST: usize = 8;
        if !self.0.contains(&source) {
            self.0.insert(0, source);
            self.0.truncate(MOST);
        }
    }
}

/// Queues what comes to the socket, for as long as the queue is read.
pub(super) fn read_in_a_thread(
    socket: &UdpSocket,
    queue: SyncSender<Arrival>,
    origin: impl Fn(SocketAddr) -> Origin + Send + 'static,
) -> io::Result<()> {
    let socket = socket.try_clone()?;
    let read = move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            // An error tells of an earlier datagram that met a closed port, and passes.
            if let Ok((length, source)) = socket.recv_from(&mut buffer)
                && queue.send((origin(source), buffer[..length].to_vec())).is_err()
            {
                return;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map(drop)
}
