//! HTTP/2 without TLS, on the same port and under the same limits.

use std::io::{Read, Write};
use std::time::Duration;

use axum::body::Bytes;
use axum::http::Request;
use h2::client::{ResponseFuture, SendRequest};
use h2::{RecvStream, SendStream};

use crate::connections::large_batch;
use crate::process::{ENCODE, ENDLESS, HELLO, HELLO_INDEX, Server, assert_answer, response, wait_until};

struct Client {
    requests: SendRequest<Bytes>,
    connection: tokio::task::JoinHandle<Result<(), h2::Error>>,
}

impl Client {
    async fn connect(server: &Server) -> Self {
        let stream = tokio::net::TcpStream::connect(&server.address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        // As a gateway's, the connection's window is wide enough for one stream to stall alone.
        let handshake = h2::client::Builder::new().initial_connection_window_size(1 << 24).handshake(stream);
        let (requests, connection) = handshake.await.unwrap();
        Self { requests, connection: tokio::spawn(connection) }
    }

    /// Sends the headers of a request such as `GET /healthz`.
    async fn begin(&self, request: &str, id: &str) -> (ResponseFuture, SendStream<Bytes>) {
        let (method, path) = request.split_once(' ').unwrap();
        let request =
            Request::builder().method(method).uri(format!("http://test{path}")).header("x-request-id", id);
        self.requests.clone().ready().await.unwrap().send_request(request.body(()).unwrap(), false).unwrap()
    }

    async fn send(&self, request: &str, id: &str, body: &str) -> ResponseFuture {
        let (answer, mut upload) = self.begin(request, id).await;
        upload.send_data(body.to_owned().into(), true).unwrap();
        answer
    }

    async fn expect(&self, request: &str, body: &str, status: u16, part: &str) {
        expect(self.send(request, "any", body).await, status, part).await;
    }
}

async fn next_piece(body: &mut RecvStream) -> Option<Bytes> {
    let piece = body.data().await?.unwrap();
    body.flow_control().release_capacity(piece.len()).unwrap();
    Some(piece)
}

async fn read(mut body: RecvStream) -> String {
    let mut bytes = Vec::new();
    while let Some(piece) = next_piece(&mut body).await {
        bytes.extend(piece);
    }
    String::from_utf8(bytes).unwrap()
}

async fn expect(answer: ResponseFuture, status: u16, part: &str) {
    let (head, body) = answer.await.unwrap().into_parts();
    let body = read(body).await;
    assert!(head.status == status && body.contains(part), "{head:?} {body}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn requests_get_the_same_answers_and_refusals() {
    let server = Server::start(&["--max-body-bytes", "1MiB", "--io-timeout", "2", "--path-prefix", "/a"]);
    let client = Client::connect(&server).await;
    let (stalled, _upload) = client.begin(ENCODE, "any").await;
    client.expect(ENCODE, HELLO, 200, HELLO_INDEX).await;
    client.expect("GET /a/healthz/", "", 200, "ok").await;
    client
        .expect(&format!("GET /v1/codes/q2-l1-m1-k1/codewords/{}1", "0".repeat(60_000)), "", 200, "basis")
        .await;
    client.expect(ENCODE, &" ".repeat(2 << 20), 413, "body_too_large").await;
    client.expect("POST /nowhere", &" ".repeat(2 << 20), 404, "not_found").await;
    let (request, body) = large_batch();
    let answer = read(client.send(request, "any", &body).await.await.unwrap().into_body()).await;
    assert!(answer.len() > 7_000_000 && server.ask(request, &body).ends_with(&answer));
    expect(stalled, 408, "request_timeout").await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_stream_that_is_not_read_is_reset_and_its_neighbour_gets_it_all() {
    let (server, (request, body)) = (Server::start(&["--io-timeout", "2"]), large_batch());
    let client = Client::connect(&server).await;
    let _stalled = client.send(request, "stalled", &body).await.await.unwrap();
    let mut steady = client.send(request, "steady", &body).await.await.unwrap().into_body();
    for _ in 0..40 {
        next_piece(&mut steady).await.unwrap();
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    assert!(read(steady).await.ends_with("]]}]}"));
    wait_until(|| server.metric("subspace_in_flight_bytes") == 0);
    wait_until(|| {
        server.log().lines().any(|line| line.contains("stopped reading") && line.contains("stalled"))
    });
    client.expect(ENCODE, HELLO, 200, HELLO_INDEX).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_stream_that_takes_megabytes_and_then_pauses_gets_it_all() {
    let server = Server::start(&["--io-timeout", "1"]);
    let client = Client::connect(&server).await;
    let export = "GET /v1/codes/q2-l4-m6-k3-combined/export?format=digits";
    let mut pausing = client.send(export, "any", "").await.await.unwrap().into_body();
    let mut bytes = 0;
    while bytes < 8 << 20 {
        bytes += next_piece(&mut pausing).await.unwrap().len();
    }
    tokio::time::sleep(Duration::from_secs(3)).await;
    // Each of the 314,245 words is 4 rows of 10 digits and a separator.
    assert_eq!(bytes + read(pausing).await.len(), 314_245 * 44);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_304_and_the_head_of_a_stream_misstate_no_length() {
    let server = Server::start(&[]);
    let client = Client::connect(&server).await;
    for path in ["/v1/fields/2/8", "/v1/fields/2/8/", "/openapi.json", "/v1/codes/q2-l2-m2-k1/export/"] {
        for method in ["GET", "HEAD"] {
            let request = Request::builder().method(method).uri(format!("http://test{path}"));
            let request = request.header("if-none-match", "*").body(()).unwrap();
            let mut requests = client.requests.clone().ready().await.unwrap();
            let (head, body) = requests.send_request(request, true).unwrap().0.await.unwrap().into_parts();
            assert!(head.status == 304 && !head.headers.contains_key("content-length"), "{head:?}");
            assert_eq!(read(body).await, "");

            let request =
                format!("{method} {path} HTTP/1.1\r\nIf-None-Match: *\r\nConnection: close\r\n\r\n");
            let answer = response(server.open(&request));
            assert_answer(&answer, 304, "etag");
            assert!(!answer.contains("content-length") && !answer.contains("chunked"), "{answer}");
        }
        let length = |answer: String| {
            answer.lines().find_map(|line| line.strip_prefix("content-length: ")).map(str::to_owned)
        };
        let [get, head] = ["GET", "HEAD"].map(|method| length(server.ask(&format!("{method} {path}"), "")));
        assert_eq!(head, get, "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_connection_with_a_preface_and_no_request_is_told_to_go_and_holds_no_stop() {
    const GOAWAY: u8 = 7;
    let server = Server::start(&["--shutdown-delay", "0", "--io-timeout", "1000"]);
    let mut client = server.open("PRI * ");
    client.set_nodelay(true).unwrap();
    std::thread::sleep(Duration::from_millis(50));
    // The rest of the preface, and empty settings.
    client.write_all(b"HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0").unwrap();
    let mut next_frame_type = || {
        let mut head = [0; 9];
        client.read_exact(&mut head).ok()?;
        client.read_exact(&mut vec![0; u16::from_be_bytes([head[1], head[2]]).into()]).ok()?;
        Some(head[3])
    };
    next_frame_type().expect("the server sends its settings");
    server.terminate();
    assert!(std::iter::from_fn(next_frame_type).any(|frame_type| frame_type == GOAWAY));
    assert_eq!(server.finish().0, Some(0));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn uploads_on_one_connection_take_turns_for_memory() {
    let server =
        Server::start(&["--max-in-flight-bytes", "4MiB", "--io-timeout", "100", "--deadline", "100"]);
    let (client, body) = (Client::connect(&server).await, HELLO.to_owned() + &" ".repeat(2 << 20));
    let mut answers = Vec::new();
    for _ in 0..12 {
        answers.push(client.send(ENCODE, "any", &body).await);
    }
    for answer in answers {
        expect(answer, 200, HELLO_INDEX).await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn streams_are_bounded_and_a_reset_stops_the_work() {
    let server = Server::start(&["--max-connections", "3", "--io-timeout", "100", "--deadline", "100"]);
    let clients = [Client::connect(&server).await, Client::connect(&server).await];
    let mut open = Vec::new();
    // Two that are each the first of a connection, and 128 more.
    for client in clients.iter().cycle().take(130) {
        open.push(client.begin(ENCODE, "any").await);
        open.last_mut().unwrap().1.send_data(" ".into(), false).unwrap();
    }
    wait_until(|| server.metric("subspace_in_flight_bytes") == 2 * 130);
    clients[0].expect(ENCODE, HELLO, 503, "max_connections").await;
    clients[0].expect("GET /healthz", "", 200, "ok").await;
    drop(open);
    wait_until(|| server.metric("subspace_in_flight_bytes") == 0);

    let endless = Client::connect(&server).await.send(ENDLESS, "any", "").await;
    wait_until(|| server.metric("subspace_busy_threads") > 0);
    drop(endless);
    wait_until(|| server.metric("subspace_busy_threads") == 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn an_idle_connection_is_told_to_go_when_its_time_is_up_or_its_place_is_needed() {
    for flags in
        [["--idle-timeout", "1", "--io-timeout", "1"], ["--max-connections", "1", "--io-timeout", "1000"]]
    {
        let server = Server::start(&flags);
        let client = Client::connect(&server).await;
        client.expect(ENCODE, HELLO, 200, HELLO_INDEX).await;
        assert_answer(&server.ask("GET /healthz", ""), 200, "ok");
        wait_until(|| client.connection.is_finished());
        assert!(client.requests.ready().await.unwrap_err().is_go_away());
    }
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_stop_finishes_the_streams_in_flight() {
    let server = Server::start(&["--shutdown-delay", "0", "--io-timeout", "100"]);
    let client = Client::connect(&server).await;
    let (answer, mut upload) = client.begin(ENCODE, "any").await;
    client.expect("GET /readyz", "", 200, "ok").await;
    server.terminate();
    wait_until(|| std::net::TcpStream::connect(&server.address).is_err());
    tokio::time::sleep(Duration::from_millis(1200)).await;
    upload.send_data(HELLO.into(), true).unwrap();
    expect(answer, 200, HELLO_INDEX).await;
    assert_eq!(server.finish().0, Some(0));
}
