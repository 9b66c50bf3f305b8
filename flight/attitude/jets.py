"""Jet selection: from a wanted Δv and Δω in body axes to a pulse for each jet.

Geometry is data. For each case (all well, a dead jet, a string shut) the ground has solved twelve linear programs:
the cheapest jets for a pure force, or a pure turn, each way along each axis. A request is the sum of up to six of
these recipes. If they ask more than a step of some jet, turning and pushing each keep at least half of it.

A pulse is rounded to the least that a valve can give, or to none, and the difference is carried to the jet's next.
"""

from array import array

from flight.attitude.response import TURN_AT
from flight.fixed import LIMIT, ONE, clamp, ratio, times, zeros
from flight.frame import JET_PULSES, MOST_JETS, PULSE_BITS
from flight.layout import (
    CASE_RECIPES,
    CASE_STRINGS,
    CASE_WORDS,
    JET_CASES,
    JET_EFFECT,
    JET_EFFECTS,
    JET_SIZE,
    JET_WORDS,
    LEAST_PULSE,
    RECIPE_JETS,
    RECIPE_WHOLE,
    RECIPE_WORDS,
    RECIPES,
    RIGID_BODY,
)
from flight.table import Table


class Jets:
    def __init__(self, table: Table) -> None:
        self.words = table.words
        self.effects = table.starts[JET_EFFECTS]
        self.count = table.counts[JET_EFFECTS]
        self.cases = table.starts[JET_CASES]
        self.recipes = table.starts[RECIPES]
        self.least = table.words[table.starts[RIGID_BODY] + LEAST_PULSE]
        self.case = 0
        self.strings = self.words[self.cases + CASE_STRINGS]  # those that the case needs open
        self.wanted = zeros(6)  # Δv and Δω
        self.given = zeros(6)  # what the pulses should give
        self.late = zeros(6)  # the part of that Δω which the mean over this step misses
        self.gross = 0  # about the root sum square of the pulses' sizes, by which their errors grow
        self.firing = 0  # how many jets
        self.fired_at = zeros(MOST_JETS)  # the step
        self.recent = zeros(MOST_JETS)  # its pulses until then, summed and fading over 16 steps
        self.strained = False  # whether the turn asked was beyond the jets
        self.pulses = zeros(MOST_JETS)  # fractions of the step
        self.turning = zeros(MOST_JETS)
        self.carried = zeros(MOST_JETS)

    def strongest(self) -> int:
        """Return at least the Δv that any one jet adds in a step."""
        size = 0
        for jet in range(self.count):
            size = max(size, self.words[self.effects + jet * JET_WORDS + JET_SIZE])
        return size

    def choose(self, case: int) -> None:
        """Change to another case's recipes."""
        self.case = case
        self.strings = self.words[self.cases + case * CASE_WORDS + CASE_STRINGS]
        for jet in range(self.count):
            self.carried[jet] = 0

    def rest(self) -> None:
        """Fire nothing."""
        self.strained = False
        self.given[0] = 0
        if self.firing:
            self.firing = self.gross = 0
            for index in range(6):
                self.given[index] = self.late[index] = 0
            for jet in range(self.count):
                self.pulses[jet] = 0

    def select(self, now: int, mass: int) -> None:
        """Set the pulses for `wanted`, from rest. `mass` is a fraction of that at the start, and so is the inertia."""
        for index in range(6):
            self.wanted[index] = times(self.wanted[index], mass)
        pulses = self.pulses
        turning = self.turning
        pushing = self._mix(pulses, 0)
        busiest = self._mix(turning, TURN_AT)
        self.strained = busiest > ONE - (ONE >> 6)
        turn_share = ratio(ONE - min(pushing, ONE >> 1), busiest)
        push_share = ONE
        for jet in range(self.count):
            if turning[jet]:
                turning[jet] = times(turning[jet], turn_share)
            if pulses[jet] + turning[jet] > ONE:
                push_share = min(push_share, ratio(max(ONE - turning[jet], 0), pulses[jet]))
        largest = 0
        for jet in range(self.count):
            if pulses[jet] or turning[jet]:
                largest = max(largest, self._fire(jet, times(pulses[jet], push_share) + turning[jet]))
                turning[jet] = 0
                if pulses[jet]:
                    self.recent[jet] = self.recently(jet, now) + pulses[jet]
                    self.fired_at[jet] = now
        self.gross = largest + (self.gross - largest) // 3
        lightness = (1 << 26) // mass
        for index in range(6):
            self.given[index] = clamp(times(clamp(self.given[index], LIMIT >> 4) << 4, lightness), LIMIT)

    def recently(self, jet: int, now: int) -> int:
        """Return about how much a jet has fired of late, in fractions of a step."""
        steps = now - self.fired_at[jet]
        return self.recent[jet] - (self.recent[jet] * max(min(steps, 16), 1) >> 4)

    def write(self, commands: "array[int]", at: int) -> None:
        """Write the pulses as the words of a JETS frame at `commands[at]`."""
        pulses = self.pulses
        for jet in range(0, self.count, 2):
            commands[at + JET_PULSES + (jet >> 1)] = pulses[jet] >> 2 | pulses[jet + 1] >> 2 << PULSE_BITS

    def _mix(self, shares: "array[int]", first: int) -> int:
        """Add up three axes' recipes, scaled alike so that none passes a whole step. Return the largest share."""
        words = self.words
        case = self.cases + self.case * CASE_WORDS + CASE_RECIPES
        within = ONE
        for index in range(first, first + 3):
            if self.wanted[index]:
                recipe = self.recipes + words[case + 2 * index + (self.wanted[index] < 0)] * RECIPE_WORDS
                within = min(within, ratio(words[recipe + RECIPE_WHOLE], abs(self.wanted[index])) or ONE)
        largest = 0
        for index in range(first, first + 3):
            if self.wanted[index]:
                recipe = self.recipes + words[case + 2 * index + (self.wanted[index] < 0)] * RECIPE_WORDS
                part = ratio(times(abs(self.wanted[index]), within), words[recipe + RECIPE_WHOLE])
                for place in range(recipe + RECIPE_JETS, recipe + RECIPE_WORDS):
                    if not words[place]:
                        break
                    jet = words[place] >> 16
                    shares[jet] += times(part, min(words[place] & 65535, ONE))
                    largest = max(largest, shares[jet])
        return largest

    def _fire(self, jet: int, share: int) -> int:
        """Round a jet's pulse, and add up what it gives. Return its size."""
        words = self.words
        owed = share + self.carried[jet]
        pulse = 0 if 2 * owed < self.least else min((max(owed, self.least) + 3) & ~3, ONE)
        self.carried[jet] = clamp(owed - pulse, self.least)
        self.pulses[jet] = pulse
        if not pulse:
            return 0
        self.firing += 1
        record = self.effects + jet * JET_WORDS
        for index in range(6):
            if words[record + JET_EFFECT + index]:
                added = times(words[record + JET_EFFECT + index], pulse)
                self.given[index] = clamp(self.given[index] + added, LIMIT)
                if index >= TURN_AT:
                    self.late[index] = clamp(self.late[index] + times(added, pulse >> 1), LIMIT)
        size = times(words[record + JET_SIZE], pulse)
        self.gross = min(self.gross + size, LIMIT)
        return size
