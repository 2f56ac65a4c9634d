"""Times scipy's filter with a threshold, or numpy's spike-triggered averages, on one thread, and prints the result.

Usage: baselines.py detection CHANNELS RATE_HZ
       baselines.py averages STIMULUS.npy COUNTS.npy LAGS OUT.npy
"""

import os
import sys
import time

# These are read when numpy is imported, so they are set first.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"

import numpy as np  # noqa: E402
from scipy.signal import butter, sosfilt  # noqa: E402

BLOCKS_PER_SECOND = 10
NOISE_SD_STEPS = 40
THRESHOLD_STEPS = -100
FILTER_ORDER = 2
BAND_HZ = [300, 3000]
FEWEST_PASSES = 5
TOTAL_SAMPLES = 40_000_000


def detection(channels: int, rate_hz: float) -> float:
    """Returns samples a CPU-second: the best of several passes over a block of 100 ms, in float32."""
    shape = (int(rate_hz / BLOCKS_PER_SECOND), channels)
    raw = np.random.default_rng(seed=1).normal(scale=NOISE_SD_STEPS, size=shape).astype(np.int16)
    sections = butter(FILTER_ORDER, BAND_HZ, "bandpass", fs=rate_hz, output="sos").astype(np.float32)
    state = np.zeros((len(sections), 2, channels), np.float32)

    best_seconds = float("inf")
    for _ in range(max(FEWEST_PASSES, TOTAL_SAMPLES // raw.size)):
        start = time.process_time()
        filtered, state = sosfilt(sections, raw.astype(np.float32), axis=0, zi=state)
        np.nonzero(filtered < THRESHOLD_STEPS)
        best_seconds = min(best_seconds, time.process_time() - start)
    return float(raw.size / best_seconds)


def averages(stimulus_path: str, counts_path: str, lags: int, out_path: str) -> float:
    """Saves the averages as [cell, lag, check], and returns the CPU-seconds that their sums took.

    The stimulus is [frame, check] and the counts are [cell, frame]. Each lag is one float32 matrix product.
    """
    stimulus = np.load(stimulus_path).astype(np.float32)
    counts = np.load(counts_path)

    start = time.process_time()
    # Spikes in the first frames are left out, since not all the frames before them are known.
    first_frame = lags - 1
    used_counts = np.ascontiguousarray(counts[:, first_frame:])
    sums_by_lag = [used_counts @ stimulus[first_frame - lag:len(stimulus) - lag] for lag in range(lags)]
    sums = np.stack(sums_by_lag, axis=1)
    seconds = time.process_time() - start

    spikes_by_cell = used_counts.sum(axis=1)
    spike_triggered = sums / spikes_by_cell[:, None, None] - stimulus.mean(axis=0)
    np.save(out_path, spike_triggered.astype(np.float32))
    return seconds


if sys.argv[1] == "detection":
    print(detection(channels=int(sys.argv[2]), rate_hz=float(sys.argv[3])))
else:
    print(averages(stimulus_path=sys.argv[2], counts_path=sys.argv[3], lags=int(sys.argv[4]), out_path=sys.argv[5]))
