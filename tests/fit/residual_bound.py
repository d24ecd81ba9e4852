"""Prints a residual that no fit of a recording can beat: residual_bound.py FILE.wav START SECONDS MODES

The Hankel matrix of a sum of K modes has rank 2K at most. So the matrix of the residual keeps at least the energy in
the recording's smaller singular values (Eckart and Young), and no sample appears in it more often than it has rows.
"""

import sys

import numpy as np
from scipy import signal
from scipy.io import wavfile

ROWS = 2048


def bound_db(samples: np.ndarray, modes: int) -> float:
    columns = len(samples) - ROWS + 1
    gram = np.empty((ROWS, ROWS))
    gram[0] = gram[:, 0] = signal.correlate(samples, samples[:columns], "valid")
    for row in range(1, ROWS):
        leaving = samples[row - 1] * samples[: ROWS - 1]
        entering = samples[row - 1 + columns] * samples[columns:]
        gram[row, 1:] = gram[row - 1, :-1] - leaving + entering
    unreachable = np.linalg.eigvalsh(gram)[: -2 * modes].sum() / ROWS
    return float(10 * np.log10(unreachable / (samples @ samples)))


def main() -> None:
    rate, frames = wavfile.read(sys.argv[1])
    start, seconds = float(sys.argv[2]), float(sys.argv[3])
    mean = frames.reshape(len(frames), -1).mean(axis=1)
    print(f"{bound_db(mean[round(start * rate) :][: round(seconds * rate)], int(sys.argv[4])):.1f} dB")


main()
