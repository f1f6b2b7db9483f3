"""Python loads this before rift-python, which neither times its SPF nor keeps up with a large fabric while it runs it.

It sends no TIDEs and each acknowledgement once, and SPF is held back until SIGUSR1. That then runs south a few times,
with no RIB, and the outcome goes to spf.json.
"""
import json
import os
import signal
import sys
import threading
import time

ROUNDS = 3
nodes = set()


def hold_back_spf():
    while not hasattr(sys.modules.get("node"), "Node"):
        time.sleep(0.01)
    sys.modules["node"].Node.trigger_spf = lambda node, _reason: nodes.add(node)
    sys.modules["node"].Node.send_tides = lambda _node: None
    sys.modules["node"].Node.spf_install_routes_in_rib = lambda _node, _direction: None
    queues = sys.modules["msg_queues"]
    queues._TICK_INTERVAL = 0.02
    service = queues._TIEAckQueue.service_queue
    queues._TIEAckQueue.service_queue = lambda queue: (service(queue), queue.clear())


def time_spf(_signal, _frame):
    (node,) = nodes
    south = sys.modules["constants"].DIR_SOUTH
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        node.spf_run_direction(south, special_for_neg_disagg=False)
        times.append(1000 * (time.perf_counter() - start))
    reached = node._spf_destinations[south, False].items()
    prefixes = sum(1 for key, found in reached if not isinstance(key, int) and found.ipv4_next_hops)
    with open("spf.draft", "w", encoding="ascii") as draft:
        json.dump({"times": times, "prefixes": prefixes}, draft)
    os.rename("spf.draft", "spf.json")


signal.signal(signal.SIGUSR1, time_spf)
threading.Thread(target=hold_back_spf, daemon=True).start()
