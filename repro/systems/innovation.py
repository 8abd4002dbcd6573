"""The form in which every plant is compared with a filter."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from repro.arrays import Complexes, Floats


def spectral_radius(matrix: Floats) -> float:
    """The largest modulus of an eigenvalue; 0 for an empty matrix."""
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))


@dataclass(frozen=True, eq=False)
class InnovationForm:
    """s[t+1] = A s[t] + B x[t] + K e[t] and y[t] = C s[t] + D x[t] + e[t], with e ~ N(0, noise).

    C s[t] + D x[t] is the best prediction of y[t]. The response from x is the plant's, P(z);
    the response from e is the paper's unrolled filter, H_unr(z).
    """

    A: Floats
    B: Floats
    C: Floats
    D: Floats
    K: Floats
    noise: Floats

    def response(self, omega: Floats) -> Complexes:
        """P(e^{iω}), of shape (frequencies, outputs, inputs)."""
        # Back-substitution in the Schur basis costs d² a frequency, where a solve costs d³.
        upper, basis = linalg.schur(self.A, output="complex")
        z, drive = np.exp(1j * omega)[:, None], basis.conj().T @ self.B
        state = np.zeros((len(upper), len(omega), drive.shape[1]), complex)
        for i in reversed(range(len(upper))):
            state[i] = (drive[i] + np.tensordot(upper[i, i + 1 :], state[i + 1 :], 1)) / (z - upper[i, i])
        response: Complexes = np.tensordot(self.C @ basis, state, 1).transpose(1, 0, 2) + self.D
        return response

    def impulse_responses(self, length: int) -> tuple[Floats, Floats]:
        """The first taps of P and of H_unr, of shapes (length, n, m) and (length, n, n)."""
        rows, power = self.C[None], self.A
        while len(rows) < length - 1:
            rows, power = np.concatenate([rows, rows @ power]), power @ power
        rows = rows[: length - 1]
        identity = np.eye(len(self.C))[None]
        return np.concatenate([self.D[None], rows @ self.B]), np.concatenate([identity, rows @ self.K])

    def state_covariance(self) -> Floats:
        """The covariance of s in steady state with no input."""
        return np.asarray(linalg.solve_discrete_lyapunov(self.A, self.K @ self.noise @ self.K.T))
