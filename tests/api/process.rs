//! The real binary on a real socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;
use std::time::Duration;

pub(crate) fn binary() -> Command {
    Command::new(env!("CARGO_BIN_EXE_subspace-codes"))
}

/// Polls; the bound only keeps a broken build from hanging the suite.
#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let happened =
        (0..12_000).any(|_| condition() || (std::thread::sleep(Duration::from_millis(5)), false).1);
    assert!(happened, "the condition never held");
}

pub(crate) struct Server {
    child: Child,
    pub(crate) address: String,
    log: Option<JoinHandle<String>>,
}

impl Server {
    pub(crate) fn start(flags: &[&str]) -> Self {
        let mut child = binary()
            .env("SUBSPACE_LISTEN", "127.0.0.1:0")
            .args(flags)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stderr, mut log) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        stderr.read_line(&mut log).unwrap();
        let port: String =
            log.split_once("127.0.0.1:").expect(&log).1.chars().take_while(char::is_ascii_digit).collect();
        let log = std::thread::spawn(move || stderr.read_to_string(&mut log).map(|_| log).unwrap());
        Self { child, address: format!("127.0.0.1:{port}"), log: Some(log) }
    }

    /// Opens a connection and sends `bytes`.
    pub(crate) fn open(&self, bytes: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(bytes.as_bytes()).unwrap();
        stream
    }

    /// Sends a request such as `GET /healthz`, announcing `length` bytes of which `body` are sent.
    pub(crate) fn begin(&self, request: &str, length: usize, body: &str) -> TcpStream {
        self.open(&format!(
            "{request} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
        ))
    }

    pub(crate) fn ask(&self, request: &str, body: &str) -> String {
        response(self.begin(request, body.len(), body))
    }

    pub(crate) fn metric(&self, series: &str) -> u64 {
        crate::support::metric(&self.ask("GET /metrics", ""), series)
    }

    #[cfg(unix)]
    pub(crate) fn terminate(&self) {
        assert!(
            Command::new("sh")
                .args(["-c", "kill -TERM $0", &self.child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Waits for the exit, and gives its code and the log.
    #[cfg(unix)]
    pub(crate) fn finish(mut self) -> (Option<i32>, String) {
        (self.child.wait().unwrap().code(), self.log.take().unwrap().join().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(crate) fn response(mut stream: TcpStream) -> String {
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}
