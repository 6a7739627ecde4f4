"""Problem files, and solutions by other methods, that several tests use."""
import numpy as np
from conftest import INPUT
from scipy.fft import dst, idst
from scipy.linalg import expm

GROWTH = INPUT / "growth.ini"
OSCILLATOR = INPUT / "oscillator.ini"


def ini(**sections):
    """ini(boundary_left={"flux": 1}) is a file with that key in [boundary.left]."""
    return "".join(f"[{name.replace('_', '.')}]\n"
                   + "".join(f"{key} = {value}\n" for key, value in keys.items())
                   for name, keys in sections.items())


def matrix_keys(matrix):
    return {f"b{i + 1}{j + 1}": repr(float(matrix[i][j])) for i in range(2) for j in range(2)}


def step_by_step(scheme, u, v, matrix, diffusivity, length, end, steps, theta=0.5):
    """The paper's schemes on the interval as it describes them, with transforms in every step."""
    nx, tau, matrix = len(u) - 1, end / steps, np.array(matrix, dtype=float)
    x = np.arange(1, nx) / nx
    rates = diffusivity * (np.arange(1, nx) * np.pi / length) ** 2

    def heat(time, y):
        return idst(np.exp(-rates * time) * dst(y, type=1), type=1)

    def lift(w):
        return w[0] * (1 - x) + w[1] * x

    whole, half = expm(tau * matrix), expm(tau / 2 * matrix)
    y = u[1:-1] - lift(v)
    for _ in range(steps):
        if scheme == "strang":
            change = tau * heat(tau / 2, lift(matrix @ half @ v))
        elif scheme == "naive":
            change = heat(tau, lift(whole @ v - v))
        else:
            weight = 1 if scheme == "lie" else theta
            change = tau * (weight * heat(tau, lift(matrix @ whole @ v))
                            + (1 - weight) * lift(matrix @ v))
        y, v = heat(tau, y) - change, whole @ v
    return np.concatenate([v[:1], y + lift(v), v[1:]])


def orders(errors):
    return np.log2(np.array(errors[:-1]) / np.array(errors[1:]))
