"""The quantities that sweeps and `solve` can be asked for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    words: str
    symbol: str  # in mathtext
    # Rough seconds for one point, from theory and from simulation. They only size the batches.
    seconds: tuple[float, float]
    ensemble_keys: tuple[str, ...] = ("generation", "cases_per_run")
    threshold: float | None = None  # between growth and decline
    time_power: int = 0  # 1 for a time, −1 for a rate

    @property
    def label(self) -> str:
        return f"{self.words} ${self.symbol}$" if self.symbol else self.words

    @property
    def on_network(self) -> bool:
        return "nodes" in self.ensemble_keys


QUANTITIES = {
    "reproduction_number": Quantity("reproduction number", "R", (0.003, 1), threshold=1),
    "growth_rate": Quantity(
        "growth rate", r"\lambda", (0.01, 1), ("max_cases",), threshold=0, time_power=-1
    ),
    "mean_infectious_period": Quantity("mean infectious period", "", (0.003, 1), time_power=1),
    "critical_probability": Quantity("critical probability", "p_c", (0.02, 8)),
    "outbreak_probability": Quantity(
        "outbreak probability", "", (0.02, 0.5), ("outbreak_runs", "outbreak_cases")
    ),
    "traced_share": Quantity("traced share", "", (0.003, 1)),
    "final_size": Quantity("final size", "", (0.1, 0.25), ("nodes",)),
    "peak_prevalence": Quantity("peak prevalence", "", (0.1, 0.25), ("nodes",)),
}
