"""The shipped studies, whole, at quick scale."""

import pandas as pd
import pytest

from contagio.workflow.bundled import shipped_studies


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in shipped_studies() if name != "quickstart"])
def test_every_claim_holds_or_says_why_not(run, name):
    folder = run("", studies=[name])
    claims = pd.read_csv(folder / "claims.csv")
    unexplained = claims.note.astype(str).str.match("it lies|the order|the table has no", na=False)
    assert claims.name[unexplained].tolist() == []
    statuses = claims.status.tolist()
    # A forecast is judged however it turns out, and reproduces no publication.
    assert name == "plague-forecast" or statuses.count("reproduced") >= 4 * statuses.count(
        "differs"
    )
    noisy = claims.note.astype(str).str.startswith("too noisy")
    assert statuses.count("reproduced") >= 2 * noisy.sum()
    unfetched = name == "school-contacts" and set(statuses) == {"needs data"}
    assert "reproduced" in statuses or unfetched
    for path in folder.glob("tables/*.csv"):
        assert "failed" not in set(pd.read_csv(path, nrows=1000).get("status", [])), path.name
