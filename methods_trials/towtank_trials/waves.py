"""The mean added resistance in a trial's waves."""

from abc import abstractmethod

import numpy as np

from towtank_core import (
    GRAVITY,
    AddedResistance,
    Array,
    Coverage,
    NotApplicable,
    Note,
    SeaInput,
    Seaway,
    WaveResistance,
)
from towtank_trials.wave_responses import snnm, stawave2

_BOW_SECTOR = np.radians(45) + 1e-9
_MAIN_DIMENSIONS = ("ship.length_perpendiculars", "ship.breadth", "ship.draught", "ship.volume")


class _HeadSeas(WaveResistance):
    """A method for head seas. Waves from more than 45° off the bow add nothing."""

    @abstractmethod
    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        """The added resistance [N] in each run, if the seaway came from ahead."""

    def compute(self, x: SeaInput) -> AddedResistance:
        forces, is_oblique = [], []
        for seaway in x.seaways:
            from_ahead = seaway.angle <= _BOW_SECTOR
            forces.append(np.where(from_ahead, self.head_on(x, seaway), 0))
            # A following sea adds little, but an oblique one may add more than a head sea.
            from_astern = seaway.angle >= np.pi - _BOW_SECTOR
            is_oblique.append(~from_ahead & ~from_astern & (seaway.height > 0))
        left_out = Note(
            "out_of_range",
            "waves from more than 45° off the bow count for nothing; snnm takes any angle",
            where=np.any(is_oblique, axis=0),
        )
        return AddedResistance(sum(forces), notes=(left_out, *self.notes(x)))

    def notes(self, x: SeaInput) -> tuple[Note, ...]:
        return ()


class Stawave1(_HeadSeas):
    """R_AW = ρ g H_s² B √(B/L_B)/16, for a ship that hardly pitches: under 0.05 g at the bow."""

    name = "stawave1"
    source = "STAWAVE-1, as pyseatrials and sta.js give it"
    standing = "secondary"
    needs = ("ship.breadth", "ship.bow_length")

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        bluntness = (x.ship.breadth / x.ship.bow_length) ** 0.5
        return np.asarray(
            x.flow.density * GRAVITY * seaway.height**2 * x.ship.breadth * bluntness / 16
        )


class Stawave2(_HeadSeas):
    """A response from the main dimensions, for motions and reflection in head seas."""

    name = "stawave2"
    source = "STAWAVE-2, as sta.js gives it; the range from SINTEF's shipdesignlab"
    standing = "secondary"
    needs = _MAIN_DIMENSIONS
    valid = {
        "ship.length_perpendiculars": (75, 350),
        "ship.length_breadth_ratio": (4, 9),
        "ship.breadth_draught_ratio": (2.2, 5.5),
        "ship.block_coefficient": (0.5, 0.9),
        "flow.froude_number": (0.1, 0.3),
    }

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        def response_per_density(run: int, omega: Array) -> Array:
            motions, reflection = stawave2(x.ship, x.flow.speed[run], density=1, omega=omega)
            return motions + reflection

        return x.flow.density * seaway.mean(response_per_density)


class Tested(_HeadSeas):
    """The response of the case's own test in regular head waves."""

    name = "tested"
    source = "The case's [waves], summed over the spectrum"
    standing = "primary"
    needs = ("waves",)

    def head_on(self, x: SeaInput, seaway: Seaway) -> Array:
        force, _tested_speeds = x.tested(seaway)
        return force

    def notes(self, x: SeaInput) -> tuple[Note, ...]:
        _force, tested_speeds = x.tested(x.seaways[0])
        reached = Coverage.of(tested_speeds).allows(x.flow.speed)
        message = "[waves] does not reach this speed, so its nearest is used"
        return (Note("extrapolated", message, where=~reached),)


class Snnm(WaveResistance):
    """A response from the main dimensions, entrance and run, for waves from any direction."""

    name = "snnm"
    source = "Liu and Papanikolaou 2020, as sta.js gives it; its range of hulls was not found"
    standing = "secondary"
    needs = (*_MAIN_DIMENSIONS, "ship.entrance_length", "ship.run_length")

    def compute(self, x: SeaInput) -> AddedResistance:
        ship = x.ship
        trim = abs(ship.draught_aft - ship.draught_fore)
        if 125 * trim >= 4 * ship.length_perpendiculars:
            raise NotApplicable.needs("a trim below 3.2 % of the length")

        def force_per_density(seaway: Seaway) -> Array:
            def response(run: int, omega: Array) -> Array:
                return snnm(
                    ship, x.flow.speed[run], density=1, angle=seaway.angle[run], omega=omega
                )

            return seaway.mean(response)

        return AddedResistance(x.flow.density * sum(map(force_per_density, x.seaways)))


METHODS = (Stawave1, Stawave2, Snnm, Tested)
