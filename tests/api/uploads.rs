//! Bodies that stall, compete for memory, go unread, or come wrapped.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;

use crate::process::{
    ENCODE, HELLO, HELLO_INDEX, PATIENT, Server, ask_again, assert_answer, hello_of, response, slow_batch,
    wait_until,
};
use crate::support::{Api, gzip, noise};

const PROTECT: &str = "q256-l32-m32-k24/packets/encode";
const RAW: (&str, &str) = ("content-type", "application/octet-stream");

#[test]
fn announcing_a_body_costs_others_nothing() {
    let server = Server::start(&PATIENT);
    let mut stalled: Vec<TcpStream> =
        (0..100).map(|n| server.begin(ENCODE, [11 << 20, 32 << 20][n % 2], " ")).collect();
    wait_until(|| server.metric("subspace_in_flight_bytes") >= 100);
    assert!(server.metric("subspace_in_flight_bytes") < 1000);
    assert_answer(&server.ask(ENCODE, &hello_of(32 << 20)), 200, HELLO_INDEX);
    stalled[0].write_all(hello_of((11 << 20) - 1).as_bytes()).unwrap();
    assert_answer(&response(stalled.swap_remove(0)), 200, HELLO_INDEX);
}

#[test]
fn uploads_that_do_not_fit_together_take_turns() {
    // One body is half the budget, and its work more than all of it.
    let server = Server::start(&[&PATIENT[..], &["--max-in-flight-bytes", "4MiB"]].concat());
    let body = hello_of(2 << 20);
    thread::scope(|scope| {
        let upload = || assert_answer(&server.ask(ENCODE, &body), 200, HELLO_INDEX);
        let uploads: Vec<_> = (0..12).map(|_| scope.spawn(upload)).collect();
        while !uploads.iter().all(|upload| upload.is_finished()) {
            // The shared half, and the one request that needs more than the other half.
            assert!(server.metric("subspace_in_flight_bytes") <= (2 << 20) + 3 * body.len() as u64);
            assert_answer(&server.ask(ENCODE, HELLO), 200, HELLO_INDEX);
        }
    });
    wait_until(|| server.metric("subspace_in_flight_bytes") == 0);
}

#[test]
fn an_upload_that_stalls_halfway_gives_its_memory_to_one_that_waits() {
    let server = Server::start(&[&PATIENT[..], &["--max-in-flight-bytes", "4MiB"]].concat());
    let body = hello_of(3 << 20);
    let mut stalled = server.begin(ENCODE, body.len(), &body[..2 << 20]);
    wait_until(|| server.metric("subspace_in_flight_bytes") >= 2 << 20);
    assert_answer(&server.ask(ENCODE, &body), 200, HELLO_INDEX);
    stalled.write_all(&body.as_bytes()[2 << 20..]).unwrap();
    assert_answer(&response(stalled), 503, "retry-after: 1");
}

#[test]
fn a_body_that_finds_no_memory_in_time_is_refused_while_small_ones_pass() {
    let flags = ["--max-in-flight-bytes", "4MiB", "--io-timeout", "1", "--deadline", "1000"];
    let server = Server::start(&flags);
    let (request, body) = slow_batch(20);
    let _hog = server.begin(request, body.len(), &body);
    wait_until(|| server.metric("subspace_in_flight_bytes") > 3 * body.len() as u64);
    assert_answer(&server.ask(ENCODE, &hello_of(1 << 20)), 503, "max_in_flight_bytes");
    assert_answer(&server.ask(ENCODE, HELLO), 200, HELLO_INDEX);
}

#[test]
fn an_upload_whose_time_went_on_waiting_for_memory_is_not_blamed() {
    let server = Server::start(&["--max-in-flight-bytes", "4MiB", "--io-timeout", "100", "--deadline", "4"]);
    let body = hello_of(3 << 20);
    let _first = server.begin(ENCODE, body.len(), &body[..2 << 20]);
    wait_until(|| server.metric("subspace_in_flight_bytes") >= 2 << 20);
    // This one gets its turn once the first has stalled, and then never ends.
    let mut second = server.begin(ENCODE, body.len(), &body[..2 << 20]);
    let mut status = [0; 12];
    second.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 503");
}

#[test]
fn an_answer_that_needs_no_body_still_reaches_the_sender() {
    let (server, body) = (Server::start(&[]), " ".repeat(8 << 20));
    let mut client = server.open("");
    for (request, status, part) in [
        (&*format!("POST /v1/codes/{}", &PROTECT[..PROTECT.len() - 1]), 404, "not_found"),
        (&format!("PUT /v1/codes/{PROTECT}"), 405, "method_not_allowed"),
        ("POST /v1/codes/q6-l1-m1-k1/encode", 422, "prime power"),
        ("POST /healthz", 405, "method_not_allowed"),
        ("GET /healthz", 200, "ok"),
        ("GET /v1/fields/2/2", 200, "modulus"),
        ("POST /docs/", 308, "../docs"),
    ] {
        assert_answer(&server.ask(request, &body), status, part);
        assert_answer(&ask_again(&mut client, request, &body).unwrap(), status, part);
    }
}

#[test]
fn gzip_is_inflated() {
    let (api, data) = (Api::new(), noise(1, 700_000));
    let expected = api.send("POST", PROTECT, &[RAW], data.clone()).body;
    let members = [gzip(&data[..699_000]), gzip(&data[699_000..])].concat();
    for (name, body) in [("gzip", gzip(&data)), ("X-GZIP, identity", members), ("identity", data.clone())] {
        assert!(
            api.send("POST", PROTECT, &[RAW, ("content-encoding", name)], body).body == expected,
            "{name}"
        );
    }
    // A gzip file that is only data stays as it is.
    let packets = api.send("POST", PROTECT, &[RAW], gzip(b"hi")).body;
    assert_eq!(
        api.send("POST", "q256-l32-m32-k24/packets/decode", &[("accept", RAW.1)], packets).body,
        gzip(b"hi")
    );

    let server = Server::start(&[]);
    let zipped = gzip(HELLO.as_bytes());
    for coding in ["Content-Encoding: gzip\r\nTransfer-Encoding:", "Transfer-Encoding: gzip,"] {
        let head = format!(
            "{ENCODE} HTTP/1.1\r\nConnection: close\r\n{coding} chunked\r\n\r\n{:x}\r\n",
            zipped.len()
        );
        let mut client = server.open(&head);
        client.write_all(&[&zipped[..], b"\r\n0\r\n\r\n"].concat()).unwrap();
        assert_answer(&response(client), 200, HELLO_INDEX);
    }
}

#[test]
fn what_cannot_be_inflated_is_refused() {
    let api = Api::with(|settings| settings.max_body_bytes = 1 << 20);
    let send = |coding, body: Vec<u8>| {
        api.send("POST", "q2-l8-m16-k4/encode", &[("content-encoding", coding)], body)
    };
    let largest = gzip(hello_of(1 << 20).as_bytes());
    assert_eq!(send("gzip", largest.clone()).ok()["index"], HELLO_INDEX);
    for too_large in [gzip(hello_of((1 << 20) + 1).as_bytes()), [largest.clone(), gzip(b" ")].concat()] {
        send("gzip", too_large).is_problem(413, "body_too_large", "", "inflated");
    }
    let mut flipped = largest.clone();
    flipped[largest.len() - 6] ^= 1;
    for broken in [Vec::new(), HELLO.into(), largest[..largest.len() - 1].into(), flipped] {
        send("gzip", broken).is_problem(400, "invalid_encoding", "", "gzip");
    }
    for coding in ["br", "deflate", "gzip, gzip", "gzip, br"] {
        let refusal = send(coding, largest.clone());
        refusal.is_problem(415, "unsupported_encoding", "", coding.rsplit(' ').next().unwrap());
        assert_eq!(refusal.header("accept-encoding"), "gzip");
    }
    send("", largest).is_problem(400, "invalid_json", "", "Content-Encoding: gzip");
}

#[test]
fn a_form_upload_is_refused_but_a_file_that_looks_like_one_is_data() {
    let server = Server::start(&[]);
    let form = "--b1\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\nhi\r\n--b1--\r\n";
    for (content_type, status, part) in [
        ("multipart/form-data; boundary=b1", 415, "--data-binary"),
        ("multipart/form-data; charset=utf-8; Boundary=\"b1\"", 415, "--data-binary"),
        ("application/octet-stream; boundary=b1", 415, "--data-binary"),
        ("application/octet-stream", 200, "generations"),
    ] {
        let headers =
            format!("Connection: close\r\nContent-Type: {content_type}\r\nContent-Length: {}", form.len());
        let request = format!("POST /v1/codes/{PROTECT} HTTP/1.1\r\n{headers}\r\n\r\n{form}");
        assert_answer(&response(server.open(&request)), status, part);
    }
}
