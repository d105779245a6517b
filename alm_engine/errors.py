"""The one error that bad input raises."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong, and its place: a key such as `market.sigma_r`, or a file with row and column."""

    place: str
    message: str
    hint: str = ""  # for those who type plain fractions rather than per cent

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" + (f" ({self.hint})" if self.hint else "")


class InputError(ValueError):
    """Input that cannot be valued. `problems` names each place."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(place: str, message: str) -> InputError:
    return InputError(Problem(place, message))
