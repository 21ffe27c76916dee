"""The outcomes of an experiment so far, kept on disk so that it can be resumed."""

import json
from dataclasses import asdict
from pathlib import Path

from lomoro.errors import InputError
from lomoro.experiments.trial import Outcome

FILE = "outcomes.jsonl"


class ResultLog:
    """A line is added for each mission, and none is ever changed. With no folder, it forgets."""

    def __init__(self, folder: Path | None, results: tuple[str, ...] = ()) -> None:
        """`results` are the other files that the experiment writes, and may write again."""
        self.outcomes: dict[str, Outcome] = {}
        self._path = folder and folder / FILE
        if folder is None or self._path is None:
            return
        try:
            foreign = [name for name in results if (folder / name).exists()]
            if foreign and not self._path.exists():
                raise InputError(
                    f"{folder}: holds a {foreign[0]} that no experiment wrote; "
                    "choose another folder"
                )
            folder.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+b") as file:
                file.seek(0)
                content = file.read()
                if content and not content.endswith(b"\n"):
                    file.write(b"\n")
        except OSError as error:
            raise InputError(
                f"{folder}: cannot write here ({error.strerror}); choose another folder"
            ) from None
        for line in content.splitlines():
            try:
                row = json.loads(line)
                self.outcomes[row["key"]] = Outcome(**row["outcome"])
            except (ValueError, KeyError, TypeError):
                continue  # cut short, or from another version: that mission is flown again

    def add(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if self._path:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps({"key": key, "outcome": asdict(outcome)}) + "\n")
