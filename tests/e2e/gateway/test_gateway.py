"""Two replicas behind nginx."""

import gzip
import os
import random
import signal
import subprocess
from contextlib import ExitStack, closing
from http.client import HTTPConnection, IncompleteRead

import pytest
from cluster import HOST, PATIENCE, Gateway, Replica, wait_for
from load import CODE, Load


@pytest.fixture
def replicas(tmp_path):
    with ExitStack() as stack:
        yield [stack.enter_context(closing(Replica(tmp_path / f"{name}.log"))) for name in "ab"]


@pytest.fixture
def gateway(tmp_path, replicas):
    with closing(Gateway(tmp_path, replicas)) as gateway:
        yield gateway


def served(replica):
    return sum(entry.get("status") == 200 for entry in replica.log_entries())


def assert_problem(answer, status, code):
    assert answer.status == status
    assert answer.headers["Content-Type"] == "application/problem+json; charset=utf-8"
    assert answer.headers["Retry-After"] == ("1" if status == 503 else None)
    assert (answer.json()["status"], answer.json()["code"]) == (status, code)
    assert answer.headers["X-Request-Id"]


def test_a_word_encoded_by_one_replica_decodes_on_the_other(gateway, replicas):
    first, second = replicas
    word = first.call(f"{CODE}/encode", {"text": "hello"})
    first.close()
    noisy = gateway.call(f"{CODE}/channel?erasures=2&errors=2", word.body)
    assert gateway.call(f"{CODE}/decode", noisy.body).json()["text"] == "hello"
    wait_for(lambda: served(second) == 2)


def test_stopping_replicas_under_load_loses_no_request(gateway, replicas):
    first, second = replicas
    with Load(gateway) as load:
        wait_for(lambda: served(first) >= 100 and served(second) >= 100)
        first.process.terminate()
        assert first.process.wait(PATIENCE) == 0
        load.wait_for_rounds(25)

        first.start()
        wait_for(lambda: served(first) >= 100)
        # A request that met the first replica down must not meet the second one down too.
        load.wait_for_rounds(1)

        # Freezing it first makes sure that it dies with a POST that nginx has to send again.
        second.process.send_signal(signal.SIGSTOP)
        os.waitpid(second.process.pid, os.WUNTRACED)
        wait_for(second.has_unread_request)
        second.close()
        load.wait_for_rounds(25)
    assert load.failures == []
    assert any(entry["replicas"] == f"{second.address}, {first.address}" for entry in gateway.log_entries())


@pytest.mark.parametrize("headers", [{}, {"X-Request-Id": "order-17"}, {"X-Request-Id": "not plain"}])
def test_the_client_the_gateway_and_the_replica_share_a_request_id(gateway, replicas, headers):
    returned = gateway.call(CODE, headers=headers).headers["X-Request-Id"]
    assert (returned == "order-17") == ("order-17" in headers.values())
    assert wait_for(gateway.log_entries)[0]["request_id"] == returned
    wait_for(
        lambda: (
            returned in [entry.get("request_id") for replica in replicas for entry in replica.log_entries()]
        )
    )


def test_the_gateway_takes_the_bodies_that_the_service_takes(gateway, replicas):
    largest = b'{"text":"hello"}'.ljust(32 << 20)
    assert gateway.call(f"{CODE}/encode", largest).status == 200
    for server in (replicas[0], gateway):
        announced = {"Content-Length": str(len(largest) + 1)}
        assert_problem(server.call(f"{CODE}/encode", b"", announced), 413, "body_too_large")


def test_errors_of_the_service_pass_unchanged(gateway, replicas):
    assert gateway.call("/nowhere").body == replicas[0].call("/nowhere").body


@pytest.mark.parametrize("path", ["/metrics", "/metrics/"])
def test_metrics_stay_behind_the_gateway(gateway, replicas, path):
    assert replicas[0].call(path).status == 200
    assert_problem(gateway.call(path), 404, "not_found")


def test_without_replicas_the_answer_is_a_problem(gateway, replicas):
    for replica in replicas:
        replica.close()
    assert_problem(gateway.call(f"{CODE}/encode", {"text": "hello"}), 503, "no_replica")


def test_a_large_body_to_a_wrong_path_or_method_gets_the_refusal(gateway):
    packets, body = "/v1/codes/q256-l32-m32-k24/packets", bytes(8 << 20)
    for _ in range(3):
        assert_problem(gateway.call(f"{packets}/encod", body), 404, "not_found")
        assert_problem(gateway.call(f"{packets}/encode", body, method="PUT"), 405, "method_not_allowed")


@pytest.mark.parametrize("digits", [9000, 65_000])
def test_a_long_index_passes_in_the_path(gateway, digits):
    index = "7" * digits
    assert gateway.call(f"/v1/codes/q256-l128-m256-k120-lifted/codewords/{index}").json()["index"] == index


def test_gzip_passes(gateway):
    word = gateway.call(f"{CODE}/encode", gzip.compress(b'{"text":"hello"}'), {"Content-Encoding": "gzip"})
    assert word.json()["index"] == "452690013552"


def test_an_export_passes_in_gzip_and_is_revalidated(gateway, replicas):
    export, accepted = "/v1/codes/q2-l4-m6-k3/export?format=digits", {"Accept-Encoding": "gzip"}
    file = gateway.call(export, headers=accepted)
    assert gzip.decompress(file.body) == replicas[0].call(export).body
    again = gateway.call(export, headers={**accepted, "If-None-Match": file.headers["ETag"]})
    assert (again.status, again.headers["Vary"]) == (304, "accept-encoding")


def test_a_live_pipe_passes_with_more_than_the_largest_body(tmp_path, gateway):
    data = random.Random(1).randbytes(40 << 20)
    (tmp_path / "data").write_bytes(data)
    curl = f"curl -fsS --noproxy '*' -X POST http://{HOST}:{gateway.port}/v1/streams"
    pipe = f"{curl}/encode?live=true -T data | {curl}/decode?live=true -T -"
    command = ["bash", "-o", "pipefail", "-c", pipe]
    decoded = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, check=True, timeout=PATIENCE)
    is_equal = decoded.stdout == data
    assert is_equal


def test_a_live_answer_begins_before_its_body_ends_and_a_failure_aborts_it(gateway):
    sent = gateway.call("/v1/streams/encode", bytes(100_000)).body
    with closing(HTTPConnection(HOST, gateway.port, timeout=PATIENCE)) as connection:
        connection.putrequest("POST", "/v1/streams/decode?live=true")
        connection.putheader("Content-Length", "50001")
        connection.endheaders(sent[:50_000])
        answer = connection.getresponse()
        assert answer.read(30_000) == bytes(30_000)
        connection.send(b"x")
        with pytest.raises(IncompleteRead):
            answer.read()
    assert_problem(gateway.call("/v1/streams/decode?live=true", b"no stream"), 422, "undecodable")


REFUSED = {
    "no host": ("GET / HTTP/1.1", 400, "bad_request"),
    "no request line": ("get / HTTP/1.1\r\nHost: a", 400, "bad_request"),
    "above the root": ("GET /../x HTTP/1.1\r\nHost: a", 400, "bad_request"),
    "no length": ("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: x", 400, "bad_request"),
    "own path": ("GET /gateway/no_replica HTTP/1.1\r\nHost: a", 404, "not_found"),
    "under own path": ("GET /gateway/x HTTP/1.1\r\nHost: a", 404, "not_found"),
    "trace": ("TRACE / HTTP/1.1\r\nHost: a", 405, "method_not_allowed"),
    "long path": (f"GET /{'7' * 70_000} HTTP/1.1\r\nHost: a", 414, "uri_too_long"),
    "long header": (f"GET / HTTP/1.1\r\nHost: a\r\nCookie: {'7' * 70_000}", 431, "headers_too_large"),
    "coding": ("POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: br", 501, "not_implemented"),
    "live path": ("GET /live/metrics HTTP/1.1\r\nHost: a", 404, "not_found"),
    "live in 1.0": ("POST /v1/streams/encode?live=1 HTTP/1.0", 505, "version_not_supported"),
    "version": ("GET / HTTP/3.0\r\nHost: a", 505, "version_not_supported"),
}


def test_the_refusals_of_nginx_are_problems(gateway):
    for name, (head, status, code) in REFUSED.items():
        print(name)
        assert_problem(gateway.send(f"{head}\r\n\r\n"), status, code)


def test_a_body_that_cannot_be_spooled_is_a_problem(tmp_path, gateway):
    # A file in place of the folder fails the write, as a full file system does.
    (tmp_path / "client_body").rmdir()
    (tmp_path / "client_body").touch()
    assert_problem(gateway.call(f"{CODE}/encode", bytes(1 << 20)), 503, "overloaded")
    assert gateway.call(f"{CODE}/encode", {"text": "hello"}).status == 200
