import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from fieldkit.core.errors import InputError
from fieldkit.sampling.planning import cluster_sites

LINE = pd.DataFrame({"hake": [0, 10, 60, 160], "bream": [50, 90, 40, 40]}, index=list("abcd"))  # shares 0, .1, .6, .8


def test_distances_tree_ordination_and_silhouette_by_hand():
    tree = cluster_sites(LINE)
    assert tree.distances[0] == pytest.approx([0, 0.1, 0.6, 0.8])
    assert tree.linkage[:, 2] == pytest.approx([0.1, 0.2, 0.65])
    assert pdist(tree.coordinates) == pytest.approx([0.1, 0.6, 0.8, 0.5, 0.7, 0.2])
    assert tree.cut(3).tolist() == [0, 0, 1, 2]
    widths = [1 - 0.1 / 0.7, 1 - 0.1 / 0.6, 1 - 0.2 / 0.55, 1 - 0.2 / 0.75]
    assert tree.silhouette(tree.cut(2)) == pytest.approx(np.mean(widths))


def test_a_site_without_catch_is_named():
    with pytest.raises(InputError, match="no composition: a"):
        cluster_sites(LINE.mul([0, 1, 1, 1], axis=0))


@pytest.fixture
def catches(tmp_path):
    rng = np.random.default_rng(0)
    shares = np.vstack([rng.dirichlet(5 + 80 * np.eye(3)[site // 10]) for site in range(30)])
    wide = pd.DataFrame(shares * rng.uniform(10, 900, (30, 1)), columns=["pargo", "mero", "jurel"])
    wide = wide.assign(caleta=[f"C{site:02}" for site in range(30)])
    wide.to_csv(tmp_path / "wide.csv", index=False)
    wide.melt("caleta", var_name="especie", value_name="captura").to_csv(tmp_path / "long.csv", index=False)
    return shares


def test_planted_groups_are_the_cheapest(run_study, catches, tmp_path):
    run = run_study('[strata]\nfile = "long.csv"\nsite_cost = 100\nmax_groups = 4', write=True, language="es")
    assert list(run["strata"].output.values()) == ["A"] * 10 + ["B"] * 10 + ["C"] * 10
    plain = np.ceil(1 / (0.05**2 / catches.var(axis=0, ddof=1).max() + 1 / 30))
    assert run.estimate("strata", "cost", strata=1).estimate == 100 * plain
    assert run.estimate("strata", "cost", strata=3).estimate == 600
    assert (tmp_path / "results/strata/dendrogram.png").exists()


def test_strata_reach_the_plan_and_the_draw(run_study, catches):
    run = run_study(
        '[strata]\nfile = "wide.csv"\nspecies_columns = ["pargo", "mero", "jurel"]\ngroups = 3\nmax_groups = 3\n'
        "[design]\nvariance_components = [4, 5, 25]\ncosts = [120, 15, 0.2]\nbudget = 2000\n"
        "[schedule]\nstart = 2025-03-01\nend = 2025-03-31"
    )
    planned = {name: sizes[0] for name, sizes in run["design"].output.sizes.items()}
    assert len(planned) == 3
    assert run["schedule"].table("drawn").groupby("stratum").size().to_dict() == planned
