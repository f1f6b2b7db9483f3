"""Python loads this before rift-python, which does not time its SPF. It notes each southbound run in spf-times."""
import sys
import threading
import time


def time_spf():
    while not hasattr(sys.modules.get("node"), "Node"):
        time.sleep(0.01)
    node = sys.modules["node"].Node
    untimed = node.spf_run_direction

    def timed(self, direction, special_for_neg_disagg):
        start = time.perf_counter()
        untimed(self, direction, special_for_neg_disagg)
        elapsed = 1000 * (time.perf_counter() - start)
        if direction == sys.modules["constants"].DIR_SOUTH and not special_for_neg_disagg:
            with open("spf-times", "a", encoding="ascii") as times:
                print(elapsed, file=times)

    node.spf_run_direction = timed


threading.Thread(target=time_spf, daemon=True).start()
