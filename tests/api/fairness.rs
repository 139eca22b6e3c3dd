//! What one caller's load may do to memory and to other callers. No request here can run out of time, so
//! one that is shut out never gets its answer, and the test fails.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;

use serde_json::json;

use crate::process::{
    ENCODE, ENDLESS, HELLO_INDEX, LAST_CHUNK, PATIENT, Server, assert_answer, hello_of, response, slow_batch,
    wait_until,
};
use crate::support::{Api, base64, gzip, noise};

const PACKETS: &str = "/v1/codes/q256-l32-m32-k24/packets";
const IN_FLIGHT: &str = "subspace_in_flight_bytes";

fn start(flags: &[&str]) -> Server {
    Server::start(&[&PATIENT, flags].concat())
}

/// Has this many bytes encoded as packets, and gives the packets.
#[track_caller]
fn encode(server: &Server, query: &str, bytes: usize) -> String {
    let body = json!({ "base64": base64(&noise(1, bytes)) }).to_string();
    body_of(server.ask(&format!("POST {PACKETS}/encode?{query}"), &body))
}

#[track_caller]
fn body_of(mut answer: String) -> String {
    assert_answer(&answer, 200, "");
    answer.split_off(answer.find("\r\n\r\n").unwrap() + 4)
}

#[cfg(target_os = "linux")]
#[test]
fn more_threads_take_no_more_memory_than_there_is() {
    let server = start(&["--threads", "8"]);
    let simulation =
        format!("GET {PACKETS}/simulation?max_packet_bytes=1000000&trials=6&corruption=0.1&seed=1");
    assert_answer(&server.ask(&simulation, ""), 200, r#""trials":6"#);
    let packets = encode(&server, "max_packet_bytes=250000", 11_900_000);
    let mixed = body_of(server.ask(&format!("POST {PACKETS}/recode?corrupt=4"), &packets));
    assert_answer(&server.ask(&format!("POST {PACKETS}/decode"), &mixed), 200, r#"{"decoded":true"#);
    assert!(server.status("VmHWM") < 512 << 10, "{} KiB", server.status("VmHWM"));
}

#[test]
fn a_job_has_as_many_threads_as_its_memory_allows() {
    let server = start(&["--threads", "8", "--max-in-flight-bytes", "16MiB"]);
    // A trial takes a few times its generation. Only that of 32 kB leaves room for helpers.
    for (packet_bytes, threads) in [(1000, 8), (50_000, 1)] {
        let simulation = format!(
            "GET {PACKETS}/simulation?max_packet_bytes={packet_bytes}&trials=100000&corruption=0.1&bit_error_rate=1e-4"
        );
        let client = server.begin(&simulation, 0, "");
        wait_until(|| server.metric("subspace_busy_threads") == threads);
        for _ in 0..100 {
            assert!(
                server.metric("subspace_busy_threads") <= threads && server.metric(IN_FLIGHT) <= 16 << 20
            );
        }
        drop(client);
        wait_until(|| server.metric(IN_FLIGHT) + server.metric("subspace_busy_threads") == 0);
    }
}

#[test]
fn others_are_served_beside_a_long_job_with_much_memory() {
    let simulation =
        format!("GET {PACKETS}/simulation?max_packet_bytes=500000&trials=100000&bit_error_rate=1e-5");
    for (request, body) in [(simulation.as_str(), String::new()), slow_batch(100)] {
        let server = start(&["--threads", "2"]);
        let _long = server.begin(request, body.len(), &body);
        wait_until(|| server.metric(IN_FLIGHT) > 64 << 20);
        encode(&server, "", 50_000);
        assert_answer(&server.ask("GET /v1/codes/q2-l8-m16-k4/codewords?limit=1000", ""), 200, "\"next\"");
        assert_answer(&server.ask("GET /v1/codes/q2-l4-m4-k3/export", ""), 200, LAST_CHUNK);
        if request == simulation {
            // This one is as large as the simulation, which lets it in between two trials.
            assert_answer(&server.ask(ENCODE, &hello_of(30 << 20)), 200, HELLO_INDEX);
        }
        assert!(server.metric(IN_FLIGHT) > 64 << 20 || request == simulation, "the batch ended too soon");
    }
}

#[test]
fn small_checks_reserve_little_and_none_is_refused() {
    let file = String::from_utf8(Api::new().get("q2-l4-m6-k3/export?format=digits&limit=200").body).unwrap();
    // The second budget is too small for two checks at once, and the first for one that reserves megabytes.
    for budget in ["2MiB", "100KiB"] {
        let server = start(&["--max-in-flight-bytes", budget]);
        let check = || {
            for _ in 0..25 {
                let answer = server.ask("POST /v1/subspaces/check?q=2&rows=digits", &file);
                assert_answer(&answer, 200, r#""distinct":200"#);
                assert!(server.metric(IN_FLIGHT) <= 2 << 20);
            }
        };
        thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(check)));
    }
}

#[test]
fn slow_uploads_hold_nobody_up() {
    let server = start(&[]);
    let body = hello_of(30_000_000);
    let (most, rest) = body.split_at(29_000_000);
    let uploads: Vec<TcpStream> = (0..3).map(|_| server.begin(ENCODE, body.len(), most)).collect();
    wait_until(|| server.metric(IN_FLIGHT) >= 3 * most.len() as u64);
    encode(&server, "", 200_000);
    for mut upload in uploads {
        upload.write_all(rest.as_bytes()).unwrap();
        assert_answer(&response(upload), 200, HELLO_INDEX);
    }
}

#[test]
fn long_jobs_take_turns() {
    let server = start(&["--threads", "2"]);
    let _endless = [server.begin(ENDLESS, 0, ""), server.begin(ENDLESS, 0, "")];
    wait_until(|| server.metric("subspace_busy_threads") == 2);
    encode(&server, "", 300_000);
    assert_answer(
        &server.ask("GET /v1/codes/q2-l8-m16-k4/simulation?trials=5000", ""),
        200,
        r#""recovered":5000"#,
    );
}

#[test]
fn an_export_that_is_read_slowly_holds_little_and_no_place_in_the_queue() {
    let server = start(&["--threads", "1", "--max-queue", "0"]);
    let export = "GET /v1/codes/q2-l3-m10-k2-combined/export?format=digits&limit=1480000";
    let mut readers = Vec::new();
    for _ in 0..3 {
        readers.push(server.begin(export, 0, ""));
        readers.last().unwrap().read_exact(&mut [0; 100_000]).unwrap();
    }
    wait_until(|| server.metric("subspace_busy_threads") == 0);
    assert!(server.metric(IN_FLIGHT) < 2 << 20);
    encode(&server, "max_packet_bytes=1400", 8_000_000);
    drop(readers);
    wait_until(|| server.metric(IN_FLIGHT) == 0);
}

/// Each of these computes for seconds between two items of its work, so it must stop within an item.
#[cfg(target_os = "linux")]
#[test]
fn work_stops_when_its_client_leaves() {
    let members = gzip(b"").repeat(1_500_000);
    let inflating =
        format!("{ENCODE} HTTP/1.1\r\nContent-Encoding: gzip\r\nContent-Length: {}\r\n\r\n", members.len());
    let simulation = |packet_bytes: usize| {
        format!(
            "GET {PACKETS}/simulation?max_packet_bytes={packet_bytes}&trials=1000&bit_error_rate=0.5 HTTP/1.1\r\n\r\n"
        )
    };
    for (head, body) in [(inflating, &members[..]), (simulation(1_000_000), &[]), (simulation(20_000), &[])] {
        let server = start(&["--threads", "1"]);
        let mut client = server.open(&head);
        client.write_all(body).unwrap();
        wait_until(|| server.cpu_ticks() >= 70);
        drop(client);
        wait_until(|| server.log().contains("status=499"));
        let before = server.cpu_ticks();
        wait_until(|| server.metric(IN_FLIGHT) == 0);
        assert!(server.cpu_ticks() - before < before / 2, "{head}");
    }
}

#[test]
fn the_tables_of_stored_codes_count_in_the_cache() {
    let server = Server::start(&["--cache-bytes", "1MiB"]);
    let cached = || server.metric("subspace_cache_bytes");
    let code = "/v1/codes/q2-l4-m7-k2-combined";
    let size: u64 =
        serde_json::from_str::<serde_json::Value>(&body_of(server.ask(&format!("GET {code}"), "")))
            .map(|code| crate::support::text(&code["size"]).parse().unwrap())
            .unwrap();
    let word = body_of(server.ask(&format!("GET {code}/codewords/{}", size - 1), ""));
    let before = cached();
    assert_answer(&server.ask(&format!("POST {code}/decode"), &word), 200, r#""decoded":true"#);
    assert!(cached() > before + 50_000, "{before} {}", cached());
    for m in 4..60 {
        body_of(server.ask(&format!("GET /v1/codes/q256-l4-m{m}-k2/codewords/1"), ""));
        assert!(cached() <= 1 << 20);
    }
}
