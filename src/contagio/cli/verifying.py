"""`contagio verify`: recomputing a published study, and saying whether its tables hold."""

import sys
import tempfile
from pathlib import Path

from contagio.base.errors import InputError
from contagio.cli.profiles import choose_profile
from contagio.cli.running import run_studies
from contagio.cli.summaries import counted
from contagio.workflow.bundled import Config
from contagio.workflow.publishing import provenance_of
from contagio.workflow.verification import compare_folders


def _changed_software(published: Path, recomputed: Path) -> list[str]:
    then, now = (
        {**provenance.get("versions", {}), "the processor": provenance.get("machine")}
        for provenance in map(provenance_of, (published, recomputed))
    )
    return [
        f"{name} was {then[name]} and is {now[name]}"
        for name in now
        if then.get(name) not in (None, now[name])
    ]


def verify_study(folder: Path, cores: int | None, tolerance: float, allow_plugins: bool) -> int:
    """The folder itself is only read."""
    if not (folder / "study.yaml").is_file():
        inside = sorted(path.parent for path in folder.glob("*/study.yaml"))
        example = inside[0] if inside else "results/mine"
        raise InputError(f"{folder} has no study.yaml; name a study's folder, such as {example}")
    with tempfile.TemporaryDirectory(prefix="contagio-verify-") as scratch:
        config = Config(
            studies=[str(folder / "study.yaml")], results=scratch, allow_plugins=allow_plugins
        )
        code, plan = run_studies(config, cores, choose_profile(None, cores), False, [])
        if code:
            return code
        recomputed = Path(scratch, plan.studies[0].name)
        compared = compare_folders(folder, recomputed, tolerance)
        software = _changed_software(folder, recomputed)
    differing = {name: lines for name, lines in compared.items() if lines}
    if not differing:
        print(f"Verified: {counted(len(compared), 'table')} of {folder} came out the same.")
        return 0
    for name, lines in differing.items():
        print(f"{name}:", *(f"  {line}" for line in lines), sep="\n")
    for note in [*plan.studies[0].notes, *([f"{'; '.join(software)}."] if software else [])]:
        print(f"Note: {note}")
    print(f"Not verified: {len(differing):,} of {len(compared):,} tables differ.", file=sys.stderr)
    return 1
