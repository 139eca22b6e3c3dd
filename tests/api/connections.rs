//! Connections that idle, crowd, read slowly, or are busy when the service stops.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use crate::process::{
    ENCODE, ENDLESS, HELLO, HELLO_INDEX, LAST_CHUNK, Server, ask_again, assert_answer, response, slow_batch,
    wait_until,
};

/// An answer of about 7 MB, which is more than the system's buffers take.
pub(crate) fn large_batch() -> (&'static str, String) {
    let body = format!("{{\"messages\":[{}]}}", [r#"{"index":1}"#; 300].join(","));
    ("POST /v1/codes/q2-l64-m128-k2/encode/batch", body)
}

#[test]
fn a_steady_reader_gets_it_all_and_a_stalled_one_is_dropped() {
    let (server, (request, body)) = (Server::start(&["--io-timeout", "3", "--deadline", "5"]), large_batch());
    let head =
        format!("{request} HTTP/1.1\r\nX-Request-Id: stalled\r\nContent-Length: {}\r\n\r\n", body.len());
    let _stalled = server.open(&(head + &body));
    let mut steady = server.begin(request, body.len(), &body);
    // 160 KB/s, for longer than both timeouts.
    for _ in 0..70 {
        steady.read_exact(&mut [0; 16_000]).unwrap();
        thread::sleep(Duration::from_millis(100));
    }
    assert!(response(steady).ends_with("]]}]}"));
    wait_until(|| server.metric("subspace_in_flight_bytes") == 0 && server.log().contains("stopped reading"));
    let log = server.log();
    let dropped: Vec<&str> = log.lines().filter(|line| line.contains("stopped reading")).collect();
    assert!(dropped.len() == 1 && dropped[0].contains("WARN") && dropped[0].contains("stalled"), "{log}");
}

#[test]
fn a_reader_that_takes_megabytes_and_then_pauses_gets_it_all_unless_it_has_stopped() {
    let server = Server::start(&["--io-timeout", "1"]);
    let export = "GET /v1/codes/q2-l4-m6-k3-combined/export?format=digits";
    let [mut pausing, mut stopped] = [(); 2].map(|()| server.begin(export, 0, ""));
    // This buys 32 timeouts.
    pausing.read_exact(&mut vec![0; 8 << 20]).unwrap();
    stopped.read_exact(&mut vec![0; 1 << 10]).unwrap();
    wait_until(|| server.log().contains("stopped reading"));
    thread::sleep(Duration::from_secs(2));
    assert!(response(pausing).ends_with(LAST_CHUNK));
    assert!(!response(stopped).ends_with(LAST_CHUNK));
    assert_eq!(server.log().matches("stopped reading").count(), 1);
}

#[test]
fn an_idle_connection_outlasts_the_io_timeout_but_slow_headers_do_not() {
    let server = Server::start(&["--io-timeout", "1"]);
    let [mut idle, mut slow] = [server.open(""), server.open("")];
    for client in [&mut idle, &mut slow] {
        assert_answer(&ask_again(client, ENCODE, HELLO).unwrap(), 200, HELLO_INDEX);
    }
    idle.write_all(b"\r\n").unwrap();
    thread::sleep(Duration::from_millis(1200));
    slow.write_all(b"GET /healthz HTTP/1.1\r\nHost").unwrap();
    assert_eq!([response(server.open("")), response(slow)], ["", ""]);
    assert_answer(&ask_again(&mut idle, ENCODE, HELLO).unwrap(), 200, HELLO_INDEX);
}

#[test]
fn the_idle_timeout_closes_a_connection_but_never_before_the_io_timeout() {
    let server = Server::start(&["--idle-timeout", "0.01", "--io-timeout", "3"]);
    let mut client = server.open("");
    for _ in 0..2 {
        assert_answer(&ask_again(&mut client, "GET /healthz", "").unwrap(), 200, "ok");
        thread::sleep(Duration::from_millis(200));
    }
    assert_eq!(response(client), "");
}

#[test]
fn quiet_connections_make_room_and_requests_in_flight_stay() {
    for opening in ["", "GET /healthz HTTP/1.1\r\nHost", "GET /healthz HTTP/1.1\r\n\r\n"] {
        let server = Server::start(&["--max-connections", "4", "--io-timeout", "1000", "--deadline", "1000"]);
        let mut in_flight = server.begin(ENCODE, HELLO.len(), "{");
        let _quiet: Vec<TcpStream> = (0..6).map(|_| server.open(opening)).collect();
        assert_answer(&server.ask("GET /healthz", ""), 200, "ok");
        in_flight.write_all(&HELLO.as_bytes()[1..]).unwrap();
        assert_answer(&response(in_flight), 200, HELLO_INDEX);
    }
}

#[test]
fn a_busy_connection_gives_way_after_an_answer() {
    let server = Server::start(&["--max-connections", "1"]);
    let mut busy = server.open("");
    let waiting = server.begin("GET /healthz", 0, "");
    wait_until(|| ask_again(&mut busy, ENCODE, HELLO).unwrap().contains("connection: close"));
    assert_answer(&response(waiting), 200, "ok");
}

#[cfg(target_os = "linux")]
#[test]
fn a_burst_of_connections_waits_in_the_backlog_and_is_answered_even_at_a_stop() {
    let server = Server::start(&["--shutdown-delay", "0"]);
    assert_answer(&server.ask("GET /healthz", ""), 200, "ok");
    server.signal("STOP");
    let connect = |_| {
        let mut client =
            TcpStream::connect_timeout(&server.address.parse().unwrap(), Duration::from_secs(20)).unwrap();
        client.write_all(b"GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n").unwrap();
        client
    };
    let clients: Vec<TcpStream> = (0..400).map(connect).collect();
    server.terminate();
    server.signal("CONT");
    clients.into_iter().for_each(|client| assert_answer(&response(client), 200, "ok"));
}

#[cfg(unix)]
#[test]
fn busy_clients_lose_no_request_to_a_stop() {
    for delay in ["0", "0.3"] {
        let (server, busy) = (Server::start(&["--shutdown-delay", delay]), AtomicUsize::new(0));
        let client = || {
            let mut stream = server.open("");
            let mut is_last = || {
                let answer = ask_again(&mut stream, ENCODE, HELLO).expect("a request was lost");
                assert_answer(&answer, 200, HELLO_INDEX);
                answer.contains("connection: close")
            };
            assert!(!is_last());
            busy.fetch_add(1, Ordering::Relaxed);
            assert!((0..1_000_000).any(|_| is_last()));
        };
        let _idle = server.open("GET /healthz HTTP/1.1\r\n\r\n");
        thread::scope(|scope| {
            (0..8).for_each(|_| _ = scope.spawn(client));
            wait_until(|| busy.load(Ordering::Relaxed) == 8);
            server.terminate();
        });
        let (code, log) = server.finish();
        assert!(code == Some(0) && !log.contains("WARN"));
    }
}

#[test]
fn a_half_closed_connection_counts_as_gone() {
    let server = Server::start(&["--deadline", "1000"]);
    let client = server.begin(ENDLESS, 0, "");
    wait_until(|| server.metric("subspace_busy_threads") > 0);
    client.shutdown(Shutdown::Write).unwrap();
    assert_eq!(response(client), "");
    wait_until(|| server.metric("subspace_busy_threads") == 0 && server.log().contains("status=499"));
}

#[test]
fn pipelined_requests_are_answered_in_order_however_they_are_cut() {
    let server = Server::start(&[]);
    let post = |id: usize, framing: &str, body: &str| {
        format!("{ENCODE} HTTP/1.1\r\nX-Request-Id: {id}\r\n{framing}\r\n\r\n{body}")
    };
    let length = format!("Content-Length: {}", HELLO.len());
    let requests = [
        post(0, &length, HELLO),
        post(1, "Transfer-Encoding: chunked", &format!("{:x}\r\n{HELLO}\r\n0\r\n\r\n", HELLO.len())),
        post(2, &length, HELLO),
        post(3, &format!("{length}\r\nConnection: close"), HELLO),
    ]
    .concat();
    for piece in [requests.len(), 97, 7] {
        let mut client = server.open("");
        client.set_nodelay(true).unwrap();
        for bytes in requests.as_bytes().chunks(piece) {
            client.write_all(bytes).unwrap();
            thread::sleep(Duration::from_millis(1));
        }
        let answers = response(client);
        assert_eq!(answers.matches(HELLO_INDEX).count(), 4, "{answers}");
        let ids: String = answers.lines().filter_map(|line| line.strip_prefix("x-request-id: ")).collect();
        assert_eq!(ids, "0123");
    }
}

#[test]
fn a_client_that_leaves_after_its_whole_body_is_noticed() {
    let server = Server::start(&["--deadline", "1000"]);
    let (request, body) = slow_batch(20);
    let client = server.begin(request, body.len(), &body);
    wait_until(|| server.metric("subspace_busy_threads") > 0);
    drop(client);
    wait_until(|| server.metric("subspace_busy_threads") == 0 && server.log().contains("status=499"));
}
