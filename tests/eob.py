"""An effective-one-body inspiral in a plane, as a stand-in for a simulation. It shares no equation with eccflow.

The Hamiltonian is that of Damour, Jaranowski and Schaefer (2000) at 3PN, with a Pade form of A and the leading
spin-orbit term of aligned spins. The flux is the quadrupole formula at the orbit's own radius and frequency. M = 1.
"""

from dataclasses import dataclass

import h5py
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve


@dataclass
class Run:
    t: np.ndarray
    r: np.ndarray  # in isotropic coordinates, like a puncture code's
    phi: np.ndarray
    omega: np.ndarray
    h22: np.ndarray
    q: float

    def positions(self, drift=(2e-4, -1e-4, 5e-5)):
        apart = self.r[:, None] * np.column_stack([np.cos(self.phi), np.sin(self.phi), 0 * self.phi])
        centre = np.outer(self.t, drift)
        return centre + apart / (1 + self.q), centre - apart * self.q / (1 + self.q)

    def save_horizons(self, path):
        with h5py.File(path, "w") as file:
            for body, x in zip("AB", self.positions(), strict=True):
                file[f"Ah{body}.dir/CoordCenterInertial.dat"] = np.column_stack([self.t, x])
        return path

    def save_strain(self, path, delay=0.0):
        with h5py.File(path, "w") as file:
            file["t"], file["h_l2_m2"] = self.t + delay, self.h22
        return path


def isotropic(r):
    return (r - 1 + np.sqrt(r * (r - 2))) / 2


@dataclass
class Binary:
    q: float = 1.0
    chi: float = 0.0
    junk: tuple[float, float] = (0.0, 0.0)  # added to ln(omega) and to adot

    def energy(self, r, pr, angular):
        nu, u = self.q / (1 + self.q) ** 2, 1 / r
        a4 = (94 / 3 - 41 / 32 * np.pi**2) * nu
        a = (8 - 2 * nu + (a4 + 8 * nu - 16) * u) / (
            8 - 2 * nu + (a4 + 4 * nu) * u + (2 * a4 + 8 * nu) * u**2 + 4 * (a4 + nu**2) * u**3
        )
        inverse_d = 1 + 6 * nu * u**2 + 2 * (26 - 3 * nu) * nu * u**3
        quartic = 2 * nu * (4 - 3 * nu) * u**2 * pr**4
        effective = np.sqrt(a * (1 + (angular * u) ** 2 + a * inverse_d * pr**2 + quartic))
        effective = effective + (2 - nu) * self.chi * angular * u**3
        return np.sqrt(1 + 2 * nu * (effective - 1)) / nu

    def rates(self, _, state):
        """The derivatives of the energy come from complex steps."""
        r, _, pr, angular = state
        tiny, nu = 1e-30, self.q / (1 + self.q) ** 2
        force = -self.energy(r + 1j * tiny, pr, angular).imag / tiny
        r_dot = self.energy(r, pr + 1j * tiny, angular).imag / tiny
        omega = self.energy(r, pr, angular + 1j * tiny).imag / tiny
        drag = 32 / 5 * nu * r**4 * omega**5 / angular
        return np.array([r_dot, omega, force - drag * pr, -drag * angular])

    def evolve(self, separation, omega, adot=0.0, duration=1e5, step=1.0):
        """From SpEC's three numbers, until the plunge."""
        r = separation * (1 + 0.5 / separation) ** 2
        velocity = (adot + self.junk[1]) * separation * (1 - 0.25 / separation**2), omega * (1 + self.junk[0])
        momenta = fsolve(lambda p: self.rates(0, [r, 0, *p])[:2] - velocity, [velocity[0], omega * r * r], xtol=1e-10)

        def plunges(_, state):
            return state[0] - 3.2

        plunges.terminal = True
        times = np.arange(0, duration, step)
        solution = solve_ivp(
            self.rates, (0, duration), [r, 0, *momenta], "DOP853", times, events=plunges, rtol=1e-11, atol=1e-13
        )
        r, phi = solution.y[:2]
        r_dot, omega = self.rates(0, solution.y)[:2]
        tiny = 1e-4 * self.rates(0, solution.y)
        r_ddot, omega_dot = (self.rates(0, solution.y + tiny)[:2] - self.rates(0, solution.y - tiny)[:2]) / 2e-4
        # Half the second derivative of the quadrupole r^2 exp(-2i phi).
        shape = r_dot**2 + r * r_ddot - 2 * (r * omega) ** 2 - 1j * (4 * r * r_dot * omega + r * r * omega_dot)
        return Run(solution.t, isotropic(r), phi, omega, shape * np.exp(-2j * phi), self.q)
