import numpy as np
import pandas as pd
import pytest

from benchmarks.simulated_lengths import Stock


@pytest.fixture(scope="session")
def stock():
    return Stock()


@pytest.fixture(scope="session")
def counts(stock):
    return np.rint(5000 * stock.shares())


@pytest.fixture
def study(tmp_path, stock, counts, run_study):
    """Run ``tables`` on a table of counts, by default the simulated stock's, with 30 replicates."""

    def run(tables, frame=None, unit="cm", lengths="", write=False, **changed):
        if frame is None:
            frame = pd.DataFrame({"length_cm": stock.edges[:-1] + 0.5, "count": counts})
        frame.to_csv(tmp_path / "lengths.csv", index=False)
        life = "\n".join(f"{name} = {value}" for name, value in (stock.life | changed).items() if value is not None)
        tables = dict.fromkeys(tables.split(), "") if isinstance(tables, str) else tables
        text = "".join(
            f"[{name}]\n{keys}\n" + ("replicates = 30\n" * (name != "verdict")) for name, keys in tables.items()
        )
        head = f'[species]\nlength_unit = "{unit}"\n{life}\n[lengths]\nfile = "lengths.csv"\n{lengths}\n'
        return run_study(head + text, write=write, language="es" if write else None)

    return run
