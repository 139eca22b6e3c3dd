"""Clients that encode and decode through the gateway, and note every request that goes wrong."""

import threading
import time

from cluster import PATIENCE, wait_for

CODE = "/v1/codes/q2-l8-m16-k4"
CLIENTS = 8
MOST_ROUNDS = 20_000


class Load:
    def __init__(self, gateway):
        self.gateway = gateway
        self.rounds, self.failures = [0] * CLIENTS, []
        self.stop = threading.Event()
        self.clients = [threading.Thread(target=self.run_client, args=(n,)) for n in range(CLIENTS)]

    def __enter__(self):
        for client in self.clients:
            client.start()
        return self

    def __exit__(self, *_):
        self.stop.set()
        for client in self.clients:
            client.join()

    def run_client(self, number):
        end = time.monotonic() + 3 * PATIENCE
        for turn in range(MOST_ROUNDS):
            if self.stop.is_set() or time.monotonic() > end:
                return
            index = str(turn * CLIENTS + number)
            try:
                self.round_trip(index)
            except Exception as error:
                self.failures.append(f"index {index}: {error!r}")
            self.rounds[number] += 1

    def round_trip(self, index):
        word = self.gateway.call(f"{CODE}/encode", {"index": index})
        assert word.status == 200, word.body
        decoding = self.gateway.call(f"{CODE}/decode", word.body)
        assert decoding.json().get("index") == index, decoding.body

    def wait_for_rounds(self, count):
        """Returns once every client has finished `count` more."""
        goals = [done + count for done in self.rounds]
        wait_for(lambda: all(done >= goal for done, goal in zip(self.rounds, goals, strict=True)))
