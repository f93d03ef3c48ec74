"""What the instances of every kind of study have in common."""

from dataclasses import dataclass, field

from optmodel.result import Findings, Status


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """A study whose files have been read and checked. `optmodel.load` makes one."""

    kind: str
    name: str
    currency: str
    origin: str = field(repr=False)
    """How messages name the instance: by its file, where it has one."""
    input_hash: str = field(repr=False)
    readings: dict[str, dict[str, str]] = field(default_factory=dict, repr=False)
    """How each input was read."""
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def findings(self, status: Status, method: str) -> Findings:
        """Findings about this instance, for a study to fill in."""
        return Findings(
            kind=self.kind,
            name=self.name,
            currency=self.currency,
            status=status,
            method=method,
            warnings=list(self.warnings),
            input_hash=self.input_hash,
        )
