"""Write the study that `fieldkit diagnose` plans, as a file that its user can edit and run again."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from fieldkit.core.language import N_, _
from fieldkit.recognition.assignments import assign
from fieldkit.recognition.diagnosis import Plan, plan_study
from fieldkit.study.file import FORMAT
from fieldkit.study.syntax import comment_lines, key_text, pair_text, path_from

_GUESSES = {
    "length_unit": N_("A guess, unless the data's header gives the unit. Check it."),
    "linf": N_("A guess: the length that 1 % of the animals exceed, divided by 0.95."),
    "m_over_k": N_("A guess: the ratio that is typical of fish."),
    "maturity_l50": N_("A guess: two thirds of linf."),
}


def write_study(data: Path, folder: Path, assignments: Sequence[str] = ()) -> Path:
    """Plan a study of ``data`` and write it in ``folder``, under a name that no different file has."""
    file = path_from(folder, data)
    tables: dict[str, Any] = {"format": FORMAT, "seed": 1, "title": data.stem, "lengths": {"file": file}}
    for assignment in assignments:
        assign(tables, assignment)
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"{re.sub(r'[*?]', '', data.stem)}-study"
    content = study_text(plan_study(tables, folder / f"{stem}.toml")).encode()
    for number in count(1):
        path = folder / (f"{stem}.toml" if number == 1 else f"{stem}-{number}.toml")
        try:
            with path.open("xb") as new:
                new.write(content)
            break
        except FileExistsError:
            if path.is_file() and path.read_bytes() == content:
                break
    return path


def study_text(plan: Plan) -> str:
    heading = _(
        "Written by fieldkit diagnose. Replace each guess with a measured or published value, take its name out of "
        "guessed in [verdict], and run this file with fieldkit run. Lengths are in length_unit."
    )
    guessed = [*plan.guessed, *(() if plan.unit_given else ("length_unit",))]
    lines = comment_lines(heading)
    lines += [pair_text(key, value) for key, value in plan.tables.items() if not isinstance(value, dict)]
    for name, table in plan.tables.items():
        if isinstance(table, dict):
            lines += ["", f"[{key_text(name)}]"]
            for key, value in table.items():
                comment = f"  # {_(_GUESSES[key])}" if name == "species" and key in guessed else ""
                if key == "left_out":
                    lines += [f"left_out.{pair_text(*reason)}" for reason in value.items()]
                else:
                    lines.append(pair_text(key, value) + comment)
    return "\n".join(lines) + "\n"
