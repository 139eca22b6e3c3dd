"""Two replicas behind nginx."""

import os
import signal
from contextlib import ExitStack, closing

import pytest
from cluster import PATIENCE, Gateway, Replica, wait_for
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
    assert (answer.status, answer.headers["Content-Type"]) == (status, "application/problem+json")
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
    answer = gateway.call(f"{CODE}/encode", {"text": "hello"})
    assert_problem(answer, 503, "no_replica")
    assert answer.headers["Retry-After"] == "1"
