"""What every format's module is given, and the helpers they share."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..align import Average, Conditions, locate
from ..mne_objects import average_epochs, mne_averages
from ..units import Options


@dataclass(frozen=True)
class Request:
    """What `read` wants from one file."""

    conditions: Conditions
    named: str | None  # the condition in the file's name
    options: Options
    channels: list[str] | None

    def refuse_options(self) -> None:
        """Refuse the arguments that are only for tables."""
        if given := [f"{k}=" for k, value in vars(self.options).items() if value is not None]:
            raise ValueError(f"This format has its own units and times. Remove {', '.join(given)}.")

    def only_named(self, averages: list[Average]) -> list[Average]:
        """Keep the entry that the file is named after, if it holds several."""
        if self.named and len(averages) > 1:
            return [averages[locate(self.named, self.named, [one.condition for one in averages])]]
        return averages

    def from_mne(self, recording: Any) -> list[Average]:
        """Return the averages in MNE's objects."""
        if self.named and hasattr(recording, "events"):
            return [average_epochs(recording, self.named)]
        return self.only_named(list(mne_averages(recording, self.conditions)))


@contextmanager
def opening(kind: str) -> Iterator[None]:
    """Turn whatever a library makes of a damaged file into one kind of error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # MNE only warns of a file that is cut short, and returns the entries before the cut.
            warnings.filterwarnings("error", "Invalid tag|FIF tag directory missing")
            yield
    except (MemoryError, PermissionError):
        raise
    except Exception as error:
        raise ValueError(
            f"Cannot be read as {kind}. The file is truncated, damaged or of another kind: "
            f"copy or save it again. ({type(error).__name__}: {error})"
        ) from error
