"""dynbc's jobs in SciPy, each as a whole process that prints its error.

usage: scipy_rivals.py paper|best NX STEPS OUT.h5     the first example, by Strang splitting
       scipy_rivals.py study NX STEPS OUT.h5          four schemes, from 2 steps to STEPS
       scipy_rivals.py slab N STEPS OUT.h5            slab.ini of this folder, on N³ points
"""
import sys
from collections.abc import Callable

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[np.float64]
Terms = list[tuple[float, float, float]]  # weight, and the parts of a step in the bulk and boundary

END = 2.0
RATES = np.array([-0.25, 1.0])
ENDS = np.array([1.0, np.sinh(np.pi)])
STRANG: Terms = [(1, 0.5, 0.5)]
SCHEMES: list[Terms] = [[(1, 1, 1)], STRANG, [(0.3, 1, 1), (0.7, 0, 0)], [(0.5, 1, 1), (0.5, 0, 0)]]
FORGOTTEN = 40  # exp(-40) is below rounding


def ramp(ends: Array, nx: int) -> Array:
    line: Array = np.linspace(ends[0], ends[1], nx + 1)
    return line


def solution(time: float, x: Array) -> Array:
    u: Array = np.cos(x / 2)
    u *= np.exp(-time / 4)
    u += np.exp(time) * np.sinh(x)
    return u


def initial_modes(x: Array) -> Array:
    y = solution(0, x)
    y -= ramp(ENDS, len(x) - 1)
    modes: Array = fft.dst(y[1:-1], type=1, overwrite_x=True)
    return modes


def final_field(modes: Array, nx: int) -> Array:
    u = ramp(ENDS * np.exp(END * RATES), nx)
    u[1:-1] += fft.idst(modes, type=1, n=nx - 1, overwrite_x=True)
    return u


def leap(modes: Array, terms: Terms, steps: int) -> Array:
    """The live modes after all steps, by the sum of a geometric series."""
    nx, tau, shortest = len(modes) + 1, END / steps, terms[-1][1]
    live = min(nx - 1, int(np.sqrt(FORGOTTEN / (shortest * tau))) + 1) if shortest else nx - 1
    k = np.arange(1.0, live + 1)
    squares, lifting = k * k, 1 / np.tan(k * (np.pi / (2 * nx)))
    kept = np.exp(-np.minimum(squares * END, 700))
    y: Array = kept * modes[:live]
    for rate, start in zip(RATES, ENDS):
        series = (np.exp(rate * END) - kept) / -np.expm1(-(squares + rate) * tau)
        factor = sum(weight * np.exp(rate * tau * (own - 1) - np.minimum(squares * tau * bulk, 700))
                     for weight, bulk, own in terms)
        y -= tau * rate * start * lifting * series * factor
        lifting[1::2] *= -1
    return y


def error(u: Array, exact: Array) -> float:
    return float(np.linalg.norm((u - exact).ravel()) / np.linalg.norm(exact.ravel()))


def save(path: str, **arrays: Array) -> None:
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file[name] = array


def paper(nx: int, steps: int, path: str) -> float:
    """One pair of transforms in each step."""
    x, tau = np.linspace(0, np.pi, nx + 1), END / steps
    half = np.exp(-np.arange(1.0, nx) ** 2 * tau / 2)
    y = fft.idst(half * initial_modes(x), type=1)
    for step in range(steps):
        y -= ramp(tau * RATES * ENDS * np.exp(RATES * (step + 0.5) * tau), nx)[1:-1]
        y = fft.idst(fft.dst(y, type=1) * (half * half if step + 1 < steps else half), type=1)
    u = ramp(ENDS * np.exp(END * RATES), nx)
    u[1:-1] += y
    save(path, x=x, u=u[None])
    return error(u, solution(END, x))


def best(nx: int, steps: int, path: str) -> float:
    x = np.linspace(0, np.pi, nx + 1)
    u = final_field(leap(initial_modes(x), STRANG, steps), nx)
    save(path, x=x, u=u[None])
    return error(u, solution(END, x))


def study(nx: int, steps: int, path: str) -> float:
    x = np.linspace(0, np.pi, nx + 1)
    modes, exact = initial_modes(x), solution(END, x)
    errors = [error(final_field(leap(modes, terms, 2**power), nx), exact)
              for terms in SCHEMES for power in range(1, steps.bit_length())]
    save(path, error=np.array(errors))
    return errors[-1]


def slab(n: int, steps: int, path: str) -> float:
    """B's eigenvectors, the walls' sum and difference, drive the odd and the even modes."""
    end, tau = 0.1, 0.1 / steps
    x, around = np.linspace(0, 1, n + 1)[:, None, None], np.arange(n) * (2 * np.pi / n)
    wave = around[:, None] + around

    def exact(time: float) -> Array:
        u: Array = (np.exp(-3 * time) * np.cos(x - 0.5)) * np.cos(wave)
        u += (np.exp(-6 * time) * np.sin(2 * x - 1)) * np.sin(wave)
        return u

    waves = fft.rfft2(exact(0), workers=-1, overwrite_x=True)
    left, right = waves[0].copy(), waves[-1].copy()
    modes = fft.dst(waves[1:-1], type=1, axis=0, workers=-1, overwrite_x=True)
    squares = fft.fftfreq(n, 1 / n)[:, None] ** 2 + fft.rfftfreq(n, 1 / n) ** 2
    walls, rates = (left + right, left - right), (-1 - squares, -4 - squares)
    later = [wall * np.exp(rate * end) for wall, rate in zip(walls, rates)]
    floor, damping = np.sinh(np.sqrt(squares) / (2 * n)) ** 2, np.exp(-squares * end)
    for k in range(1, n):  # a plane at a time stays in the cache
        wall, rate, final = walls[1 - k % 2], rates[1 - k % 2], later[1 - k % 2]
        angle, across = k * np.pi / (2 * n), (k * np.pi) ** 2
        lifting = np.sin(2 * angle) / 2 / (floor + np.sin(angle) ** 2)
        if across * tau / 2 > FORGOTTEN:
            modes[k - 1] = lifting * final
            continue
        kept = damping * np.exp(-min(across * end, 300))
        weight = tau * rate / (2 * np.sinh((across + squares + rate) * tau / 2))
        modes[k - 1] *= kept
        modes[k - 1] += lifting * (1 - weight) * (final - kept * wall)
    waves[1:-1] = fft.idst(modes, type=1, axis=0, workers=-1, overwrite_x=True)
    waves[0], waves[-1] = (later[0] + later[1]) / 2, (later[0] - later[1]) / 2
    u = fft.irfft2(waves, workers=-1, overwrite_x=True)
    save(path, u=u[None])
    return error(u, exact(end))


JOBS: dict[str, Callable[[int, int, str], float]] = {
    "paper": paper, "best": best, "study": study, "slab": slab}

if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in JOBS:
        sys.exit(__doc__)
    print("error", JOBS[sys.argv[1]](int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]))
