//! Live requests to the real binary.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use super::{DATA_BYTES, SENT_BYTES, bytes, with_two_gaps};
use crate::process::{PATIENT, Server, assert_answer, response, wait_until};
use crate::support::{Api, noise};

const LIVE_REQUESTS: &str = "subspace_live_requests";

/// A live request whose body is sent in chunks, while its answer is read.
struct Live {
    connection: BufReader<TcpStream>,
    answer: Vec<u8>,
}

impl Live {
    /// Sends the first chunk, and waits for the answer to begin.
    fn start(server: &Server, route: &str, first: &[u8]) -> Self {
        let head =
            format!("POST /v1/streams/{route} HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n\r\n");
        let mut live = Self { connection: BufReader::new(server.open(&head)), answer: Vec::new() };
        live.send(first).unwrap();
        assert_answer(&live.line().unwrap(), 200, "OK");
        while !live.line().unwrap().is_empty() {}
        live
    }

    /// An empty chunk ends the body.
    fn send(&mut self, chunk: &[u8]) -> std::io::Result<()> {
        let size = format!("{:x}\r\n", chunk.len());
        self.connection.get_mut().write_all(&[size.as_bytes(), chunk, b"\r\n"].concat())
    }

    fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        self.connection.read_line(&mut line).ok()?;
        line.strip_suffix("\r\n").map(str::to_owned)
    }

    /// The size of the answer's next chunk, or `None` if the answer was aborted.
    fn read_chunk(&mut self) -> Option<u64> {
        let size = u64::from_str_radix(&self.line()?, 16).unwrap();
        self.connection.by_ref().take(size).read_to_end(&mut self.answer).ok()?;
        self.line().map(|_| size)
    }

    fn read_up_to(&mut self, length: usize) {
        while self.answer.len() < length {
            assert!(self.read_chunk() > Some(0));
        }
    }

    fn ends_cleanly(&mut self) -> bool {
        std::iter::from_fn(|| self.read_chunk()).any(|size| size == 0)
    }
}

#[test]
fn curl_pipes_more_than_the_memory_and_the_largest_body_through_all_routes() {
    let server = Server::start(&["--max-body-bytes", "1KiB", "--io-timeout", "1000"]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data"), noise(1, 100_000)).unwrap();
    let script = "set -o pipefail
        live() { curl -fsS --noproxy '*' -X POST -T $1 \"$0/v1/streams/$2live=true\"; }
        live data encode? | live - 'channel?loss=0.05&bit_error_rate=1e-4&seed=1&' | live - recode? |
            live - decode? | cmp - data || exit
        head -c 100000000 /dev/zero | live - encode? | live - decode? | cksum
        head -c 100000000 /dev/zero | cksum";
    let run =
        Command::new("bash").args(["-c", script, &server.address]).current_dir(&folder).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let sums = Vec::from_iter(str::from_utf8(&run.stdout).unwrap().lines());
    assert!(sums.len() == 2 && sums[0] == sums[1], "{sums:?}");
    #[cfg(target_os = "linux")]
    assert!(server.status("VmHWM") < 64 << 10, "{} KiB", server.status("VmHWM"));
}

#[test]
fn a_slow_pipe_is_flushed_and_outlasts_the_deadline_without_holding_a_thread() {
    let server = Server::start(&["--threads", "1", "--deadline", "2", "--io-timeout", "1000"]);
    let mut encoder = Live::start(&server, "encode?live=true&flush_after=0.01", b"one ");
    encoder.read_chunk().unwrap();
    let mut decoder = Live::start(&server, "decode?live=true", &encoder.answer);
    decoder.read_up_to(4);
    assert_eq!(decoder.answer, b"one ");
    assert_answer(&server.ask("GET /v1/streams/simulation?trials=1", ""), 200, "goodput");
    std::thread::sleep(std::time::Duration::from_millis(2100));

    encoder.answer.clear();
    encoder.send(b"two").and_then(|()| encoder.send(b"")).unwrap();
    assert!(encoder.ends_cleanly());
    decoder.send(&encoder.answer).and_then(|()| decoder.send(b"")).unwrap();
    assert!(decoder.ends_cleanly());
    assert_eq!(decoder.answer, b"one two");
}

#[test]
fn an_answer_that_fails_is_aborted() {
    let server = Server::start(&PATIENT);
    let (data, holed) = with_two_gaps(&Api::new());
    // The first has gaps, and the second is cut short.
    for rest in [&holed[SENT_BYTES..], b"junk"] {
        let mut live = Live::start(&server, "decode?live=true", &holed[..SENT_BYTES]);
        live.read_up_to(DATA_BYTES);
        live.send(rest).and_then(|()| live.send(b"")).unwrap();
        assert!(!live.ends_cleanly() && live.answer == data[..DATA_BYTES]);
    }
    wait_until(|| server.log().matches("aborted a live answer").count() == 2);
    assert!(server.log().contains("undecodable"));

    let old = server.open("POST /v1/streams/decode?live=true HTTP/1.0\r\nContent-Length: 0\r\n\r\n");
    assert!(response(old).contains("needs HTTP/1.1"));
}

#[test]
fn an_idle_request_times_out() {
    let server = Server::start(&["--io-timeout", "1"]);
    let silent = server.begin("POST /v1/streams/encode?live=true", 100, "some");
    assert!(!Live::start(&server, "encode?live=true", &noise(2, DATA_BYTES + 1)).ends_cleanly());
    assert_answer(&response(silent), 408, "after 4 bytes");
}

#[test]
fn live_requests_are_limited_and_one_that_leaves_frees_its_place_and_memory() {
    let server = Server::start(&[&PATIENT[..], &["--max-live", "1"]].concat());
    let sent = bytes(&Api::new(), "encode", &noise(3, 2 * DATA_BYTES));
    let live = Live::start(&server, "recode?live=true", &sent[..SENT_BYTES]);
    assert!(server.metric(LIVE_REQUESTS) == 1 && server.metric("subspace_in_flight_bytes") >= 32 << 20);
    assert_answer(&server.ask("POST /v1/streams/inspect?live=true", "x"), 503, "max_live = 1");
    assert_answer(&server.ask("POST /v1/streams/inspect", "x"), 200, "no stream");
    drop(live);
    wait_until(|| server.metric(LIVE_REQUESTS) + server.metric("subspace_in_flight_bytes") == 0);
    assert_answer(&server.ask("POST /v1/streams/inspect?live=true", "x"), 200, "no stream");
}

#[test]
fn curl_sees_the_refusal_when_it_has_waited_for_memory() {
    let server = Server::start(&["--max-in-flight-bytes", "64MiB", "--io-timeout", "2"]);
    let sent = bytes(&Api::new(), "encode", &noise(5, 2 * DATA_BYTES));
    let mut holder = Live::start(&server, "decode?live=true", &sent[..SENT_BYTES]);
    let script =
        "head -c 20000000 /dev/zero | curl -sS --noproxy '*' -X POST -T - \"$0/v1/streams/decode?live=true\"";
    let mut curl =
        Command::new("sh").args(["-c", script, &server.address]).stdout(Stdio::piped()).spawn().unwrap();
    wait_until(|| holder.send(b"junk").is_err() || curl.try_wait().unwrap().is_some());
    let answer = String::from_utf8(curl.wait_with_output().unwrap().stdout).unwrap();
    assert!(answer.contains("max_in_flight_bytes"), "{answer}");
}

#[test]
fn an_endless_request_does_not_hold_a_shutdown() {
    let server = Server::start(&["--shutdown-delay", "0", "--deadline", "2", "--io-timeout", "1000"]);
    let generation = noise(4, DATA_BYTES + 1);
    let mut live = Live::start(&server, "encode?live=true", &generation);
    server.terminate();
    wait_until(|| live.send(&generation[..100]).is_err());
    assert!(!live.ends_cleanly());
    let (status, log) = server.finish();
    assert!(status == Some(0) && log.contains("shutting_down"), "{log}");
}
