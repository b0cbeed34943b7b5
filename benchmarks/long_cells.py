"""Whether any long cell sets a regular expression backtracking: python -m benchmarks.long_cells"""

import time
from itertools import product

from reliability_core.reading import attempt_reading

PIECES = ("1", "1, ", "1 ", "-", "<1", "(", "a", "_ ", "1.", "1-", "\t", "=", "---x")
TABLES = ("cycles,status,{}\n5,F,a\n", "cycles,status,note\n5,F,{}\n", "cycles\n5\n{}\n")
LENGTH = 40_000


def seconds_to_read(table: str, piece: str) -> float:
    content = table.format(f'"{piece * (LENGTH // len(piece))}!"').encode()
    start = time.process_time()
    attempt_reading(content, "", {})
    return time.process_time() - start


if __name__ == "__main__":
    times = {case: seconds_to_read(*case) for case in product(TABLES, PIECES)}
    slowest = max(times, key=times.__getitem__)
    print(f"The slowest of {len(times)} files took {times[slowest]:.2f} s: {slowest}")
