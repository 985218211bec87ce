"""The exceptions that gofcore raises on purpose."""

from gofcore.advice import Remedy, remedies_of, spelt


class GofError(ValueError):
    """Bad input. The `message` names the cause; it or the `remedies` give the way out."""

    @property
    def message(self) -> str:
        """The refusal in words alone, which keeps its remedies."""
        return str(self.args[0]) if self.args else ""

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The options with which the call would go through."""
        return remedies_of(self.message)

    def __str__(self) -> str:
        return spelt(self.message)


class Question(GofError):
    """A doubt that changes the answer. There is no number until one of the `choices` is made."""

    @property
    def choices(self) -> tuple[Remedy, ...]:
        """The readings between which the data cannot decide."""
        return self.remedies
