import re
import resource
import sys
import time
from pathlib import Path


def timed(function, *arguments, repeat=1, **options):
    """What a function returns, and its least CPU time in `repeat` calls."""
    times = []
    for _ in range(repeat):
        began = time.process_time()
        value = function(*arguments, **options)
        times.append(time.process_time() - began)
    return value, min(times)


def peak_mb():
    """This process's most memory. On Linux, getrusage would count that of the process that started it too."""
    if sys.platform == "linux":
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def report(what, ours, peer, theirs, target):
    verdict = "met" if theirs / ours >= target else "MISSED"
    print(
        f"{what}: {1000 * ours:,.0f} ms against {1000 * theirs:,.0f} ms for {peer}: "
        f"{theirs / ours:.1f} times (target {target}, {verdict})",
        flush=True,
    )
