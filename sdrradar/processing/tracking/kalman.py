"""The Kalman filter of one track, with a nearly constant velocity."""

from dataclasses import dataclass

_SLIP = 0.5
"""The range may fail to follow the velocity, as for a fan or the paper's channel. So it wanders by
this share of the distance moved, which keeps a fixed range within the gate."""


@dataclass
class RangeFilter:
    """The state is range r in m and closing velocity v in m/s, which are measured independently.

    An angle and its rate of decrease are filtered alike.

    Attributes:
        rr, rv, vv: The three terms of the state's covariance.
    """

    r: float
    v: float
    rr: float
    rv: float
    vv: float

    def predict(self, dt: float, agility: float, frame: float) -> None:
        """Advance by `dt` s, under white-noise acceleration of density `agility` in m²/s³.

        Args:
            frame: T in s.
        """
        slip = (_SLIP * self.v) ** 2 * dt * max(dt, frame)
        self.r -= self.v * dt
        self.rr += dt * (dt * self.vv - 2 * self.rv) + agility * dt**3 / 3 + slip
        self.rv -= dt * self.vv + agility * dt**2 / 2
        self.vv += agility * dt

    def measure_range(self, r: float, r_variance: float) -> None:
        total = self.rr + r_variance
        to_r, to_v, error = self.rr / total, self.rv / total, r - self.r
        self.r, self.v = self.r + to_r * error, self.v + to_v * error
        self.rr, self.rv, self.vv = (
            self.rr * (1 - to_r),
            self.rv * (1 - to_r),
            self.vv - to_v * self.rv,
        )

    def measure_velocity(self, v: float, v_variance: float) -> None:
        total = self.vv + v_variance
        to_r, to_v, error = self.rv / total, self.vv / total, v - self.v
        self.r, self.v = self.r + to_r * error, self.v + to_v * error
        self.rr, self.rv, self.vv = (
            self.rr - to_r * self.rv,
            self.rv * (1 - to_v),
            self.vv * (1 - to_v),
        )
