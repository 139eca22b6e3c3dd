//! Flags, logs, signals, slow clients and overload.

use std::io::Write;

use crate::process::{ENCODE, ENDLESS, Server, ask_again, assert_answer, binary, response, wait_until};

#[test]
fn every_flag_has_a_variable_and_is_in_the_manual() {
    let output = |flag| String::from_utf8(binary().arg(flag).output().unwrap().stdout).unwrap();
    assert_eq!(output("--version"), format!("subspace-codes {}\n", env!("CARGO_PKG_VERSION")));
    let (help, manual) = (
        output("--help"),
        std::fs::read_to_string(crate::support::in_repository("docs/deployment.md")).unwrap(),
    );
    let flags: Vec<&str> =
        help.lines().filter_map(|line| line.trim().strip_prefix("--")?.split(' ').next()).collect();
    assert!(flags.contains(&"max-body-bytes"));
    for flag in flags {
        assert!(
            help.contains(&format!("[env: SUBSPACE_{}=", flag.to_uppercase().replace('-', "_"))),
            "{flag}"
        );
        assert!(manual.contains(&format!("--{flag}")), "{flag}");
    }
}

#[test]
fn a_port_in_use_is_a_one_line_error_and_the_health_check_needs_a_service() {
    let server = Server::start(&[]);
    let second = binary().args(["--listen", &server.address]).output().unwrap();
    let error = String::from_utf8(second.stderr).unwrap();
    assert!(
        second.status.code() == Some(1) && error.lines().count() == 1 && error.contains(&server.address),
        "{error}"
    );
    let check = |address: &str| {
        binary().args(["--health-check", "--listen", address]).output().unwrap().status.code()
    };
    assert_eq!(check(&server.address), Some(0));
    let mute = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = mute.local_addr().unwrap().to_string();
    std::thread::spawn(move || drop(mute.accept()));
    assert_eq!(check(&address), Some(1));
}

#[cfg(unix)]
#[test]
fn logs_name_the_kernel_and_the_request_but_no_payload() {
    let server = Server::start(&["--log-format", "json", "--kernel", "portable", "--shutdown-delay", "0"]);
    let answer = server.ask(ENCODE, r#"{"text":"secret"}"#);
    assert_answer(&server.ask("GET /v1/codes/q2-l8-m16-k4/codewords/secret", ""), 422, "secret");
    server.terminate();
    let (_, log) = server.finish();
    let lines: Vec<serde_json::Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!([&lines[0]["kernel"], &lines[1]["route"]], ["portable", "/v1/codes/{code}/encode"]);
    assert_answer(&answer, 200, &format!("x-request-id: {}", crate::support::text(&lines[1]["request_id"])));
    assert!(!log.contains("secret"), "{log}");
}

#[test]
fn a_json_line_keeps_what_the_client_sent() {
    let (server, id) = (Server::start(&["--log-format", "json"]), r#"a","level":"ERROR\"#);
    response(server.open(&format!("GET /x HTTP/1.1\r\nConnection: close\r\nX-Request-Id: {id}\r\n\r\n")));
    wait_until(|| server.log().contains("unmatched"));
    let line: serde_json::Value = serde_json::from_str(server.log().lines().last().unwrap()).unwrap();
    assert_eq!([&line["request_id"], &line["level"]], [id, "INFO"]);
    assert_eq!(line["status"], 404);
}

#[test]
fn a_text_line_quotes_what_the_client_sent() {
    let server = Server::start(&[]);
    for (id, logged) in [("plain", r#""plain""#), (r#"a"b\"#, r#""a\"b\\""#)] {
        response(server.open(&format!("GET /x HTTP/1.1\r\nConnection: close\r\nX-Request-Id: {id}\r\n\r\n")));
        let line = format!(
            r#"Z  INFO request request_id={logged} method="GET" route="unmatched" status=404 micros="#
        );
        wait_until(|| server.log().contains(&line));
    }
}

#[cfg(unix)]
#[test]
fn sigterm_turns_readiness_off_finishes_what_is_in_flight_and_exits_0() {
    let server = Server::start(&["--shutdown-delay", "3", "--io-timeout", "100"]);
    assert_answer(&server.ask("GET /readyz", ""), 200, "ok");
    let mut in_flight = server.begin(ENCODE, 16, r#"{"text":"#);
    wait_until(|| server.metric("subspace_in_flight_bytes") > 0);
    server.terminate();
    wait_until(|| server.ask("GET /readyz", "").starts_with("HTTP/1.1 503"));
    wait_until(|| std::net::TcpStream::connect(&server.address).is_err());
    in_flight.write_all(br#""hello"}"#).unwrap();
    assert_answer(&response(in_flight), 200, "452690013552");
    assert_eq!(server.finish().0, Some(0));
}

#[test]
fn slow_headers_slow_bodies_and_slow_readers_time_out() {
    let server = Server::start(&["--io-timeout", "1"]);
    let (headers, body) = (server.open("GET /healthz HTTP/1.1\r\nHost"), server.begin(ENCODE, 100, "{"));
    let batch = format!("{{\"messages\":[{}]}}", [r#"{"index":1}"#; 2000].join(","));
    let _never_read = server.begin("POST /v1/codes/q2-l64-m128-k2/encode/batch", batch.len(), &batch);
    assert_eq!(response(headers), "");
    assert_answer(&response(body), 408, "request_timeout");
    wait_until(|| server.ask("GET /metrics", "").contains(r#"encode/batch",method="POST",status="200""#));
    wait_until(|| server.metric("subspace_in_flight_bytes") == 0);
}

#[test]
fn a_full_pool_refuses_long_jobs_serves_small_ones_and_empties_when_clients_leave() {
    let server = Server::start(&["--threads", "1", "--max-queue", "1", "--deadline", "1000"]);
    assert_answer(&server.ask(ENCODE, r#"{"text":"hello"}"#), 200, "452690013552");
    let clients = [server.begin(ENDLESS, 0, ""), server.begin(ENDLESS, 0, "")];
    let load = || [server.metric("subspace_busy_threads"), server.metric("subspace_queue_depth")];
    wait_until(|| load() == [1, 1] && server.ask(ENDLESS, "").contains("overloaded"));
    assert_answer(&server.ask(ENDLESS, ""), 503, "retry-after: 1");
    assert_answer(&server.ask("GET /healthz", ""), 200, "ok");
    assert_answer(&server.ask(ENCODE, r#"{"text":"hello"}"#), 200, "452690013552");
    // This one needs the pool; on a busy machine it may overrun its quick turn, and is then refused.
    wait_until(|| server.ask("GET /v1/codes/q2-l3-m4-k2", "").contains("\"259\""));
    drop(clients);
    wait_until(|| load() == [0, 0] && server.metric("subspace_in_flight_bytes") == 0);
}

#[cfg(unix)]
#[test]
fn a_log_that_nobody_reads_stops_no_request_and_no_exit() {
    for is_read_later in [false, true] {
        let mut server =
            Server::start_unheard(binary().args(["--listen", "127.0.0.1:0", "--shutdown-delay", "0"]));
        let mut client = server.open("");
        let flood = |_: &usize| {
            (0..1000).for_each(|_| assert_answer(&ask_again(&mut client, "GET /x", "").unwrap(), 404, "/x"));
            server.metric("subspace_log_lines_dropped_total") > 0
        };
        assert!((0..30).find(flood).is_some_and(|round| round > 0));
        assert_answer(&server.ask("GET /healthz", ""), 200, "ok");
        if is_read_later {
            server.read_log();
            wait_until(|| server.log().contains("dropped log lines"));
        }
        server.terminate();
        assert_eq!(server.finish().0, Some(0));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_service_declines_huge_pages() {
    assert_eq!(Server::start(&[]).status("THP_enabled"), 0);
}

#[test]
fn a_body_that_is_too_large_is_refused_announced_or_not() {
    let server = Server::start(&["--max-body-bytes", "1KiB"]);
    assert_answer(&server.ask(ENCODE, &" ".repeat(4 << 20)), 413, "body_too_large");
    let chunk = format!("258\r\n{}\r\n", " ".repeat(600));
    let chunked = format!(
        "{ENCODE} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n{chunk}{chunk}0\r\n\r\n"
    );
    assert_answer(&response(server.open(&chunked)), 413, "body_too_large");
}
