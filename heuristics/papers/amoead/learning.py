"""Section IV.D.5: Q-learning chooses how much effort each neighbourhood search gets."""

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.papers.parameters import Amoead

_ACTIONS = 5
# The state says what the last search improved: (makespan, energy).
_STATES = {(True, False): 0, (False, True): 1, (False, False): 2, (True, True): 3}
_REWARDS = (6, 6, 0, 10)


class EffortLearner:
    def __init__(self, settings: Amoead, rng: np.random.Generator) -> None:
        self._settings, self._rng = settings, rng
        self.table = np.zeros((len(_STATES), _ACTIONS))
        self.state, self.action = _STATES[False, False], 0

    def choose(self, progress: float) -> float:
        """Return θ. The odds of a random action decay from 1, after equation (15)."""
        settings = self._settings
        explores = self._rng.random() < settings.last_exploration**progress
        self.action = int(
            self._rng.integers(_ACTIONS) if explores else self.table[self.state].argmax()
        )
        return settings.least_effort + (
            settings.most_effort - settings.least_effort
        ) * self.action / (_ACTIONS - 1)

    def learn(self, change: Floats) -> None:
        """Equation (16)."""
        settings, state = self._settings, _STATES[change[0] < 0, change[1] < 0]
        target = _REWARDS[state] + settings.discount * self.table[state].max()
        self.table[self.state, self.action] += settings.learning_rate * (
            target - self.table[self.state, self.action]
        )
        self.state = state
