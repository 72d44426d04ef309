"""What a scenario is: rates, tracing policy and degree law."""

from dataclasses import MISSING, dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from kappatrace._checks import number
from kappatrace._parameters import DEGREE_PARAMETERS, Parameter

if TYPE_CHECKING:  # `kappatrace --help` reads the parameters, and must not wait for numpy
    from kappatrace._degrees import DegreeLaw


@dataclass(frozen=True)
class Model:
    """An SIR epidemic with contact tracing: the process of the paper's section 2.

    It is frozen; vary it with `dataclasses.replace`.

    Parameters
    ----------
    beta : float
        Contact rate on one edge.
    alpha, sigma : float
        Rates of unseen recovery and of diagnosis. Their sum must be positive.
    p : float
        Chance that an index case reveals a given infectious neighbour.
    degree : DegreeLaw, optional
        The law of downstream edges on a tree, of all edges on a network. It may be left out where
        a graph is given.
    direction : {"full", "backward", "forward"}
        Whom an index case can reveal: every infectious neighbour, its infector, or its infectees.
    mode : {"recursive", "one-step"}
        Whether traced cases are index cases in turn.

    Examples
    --------
    >>> kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.3, degree=kt.Poisson(4)).gamma
    1.0
    """

    beta: Annotated[float, Parameter("Contact rate on one edge.", "contact rate", r"\beta")]
    alpha: Annotated[float, Parameter("Rate of unseen recovery.", "recovery rate", r"\alpha")]
    sigma: Annotated[float, Parameter("Rate of diagnosis.", "diagnosis rate", r"\sigma")]
    p: Annotated[
        float, Parameter("Chance that a contact is traced.", "tracing probability", "p", high=1)
    ]
    degree: "DegreeLaw | None" = None
    direction: Annotated[
        str,
        Parameter(
            "Whom an index case can reveal.", "direction", options=("backward", "forward", "full")
        ),
    ] = "full"
    mode: Annotated[
        str,
        Parameter("Whether traced cases trace in turn.", "mode", options=("one-step", "recursive")),
    ] = "recursive"

    def __post_init__(self) -> None:
        from kappatrace._degrees import DegreeLaw

        for name, parameter in PARAMETERS.items():
            self.__dict__[name] = parameter.checked(name, getattr(self, name))
        number("alpha + sigma", self.gamma, exclusive=True)
        if not isinstance(self.degree, DegreeLaw | None):
            raise ValueError(
                f"degree must be a degree law such as Fixed(4) or Poisson(4), got {self.degree!r}"
            )

    @property
    def gamma(self) -> float:
        """The removal rate without tracing, α + σ."""
        return self.alpha + self.sigma

    @property
    def law(self) -> "DegreeLaw":
        if self.degree is None:
            raise ValueError("degree must be a degree law such as Poisson(4) here, got None")
        return self.degree

    @property
    def traces(self) -> bool:
        return self.p > 0 and self.sigma > 0

    @property
    def traces_backward(self) -> bool:
        return self.traces and self.direction != "forward"

    @property
    def traces_forward(self) -> bool:
        return self.traces and self.direction != "backward"

    @property
    def recursive(self) -> bool:
        return self.mode == "recursive"


PARAMETERS: dict[str, Parameter] = {
    name: hint.__metadata__[0]
    for name, hint in Model.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
DEFAULTS: dict[str, Any] = {f.name: f.default for f in fields(Model) if f.default is not MISSING}
RATES = ("beta", "alpha", "sigma")

# What a sweep can vary, in the order of its table's columns
NUMERIC_AXES = (
    {"p": PARAMETERS["p"]}
    | {name: parameter for name, parameter in PARAMETERS.items() if not parameter.options}
    | {f"degree.{name}": parameter for name, parameter in DEGREE_PARAMETERS.items()}
)
CATEGORY_AXES = ("degree.law", "degree", *(name for name in PARAMETERS if PARAMETERS[name].options))
