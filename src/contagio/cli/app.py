"""The commands. Each imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import os
import shlex
import sys
import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import contagio
from contagio.base.atomic import in_words
from contagio.base.errors import InputError
from contagio.cli.reading_options import with_counting_options, with_reading_options

app = typer.Typer(
    help="Reproducible studies of what spreads on contact networks.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Scale(StrEnum):
    quick = "quick"
    medium = "medium"
    full = "full"


Studies = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[STUDY]...", help="Files, or names of shipped studies. [default: all shipped]"
    ),
]
Results = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder. [default: results]")
]
Cores = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="How many to use. [default: all]")
]
ScaleOption = Annotated[
    Scale | None, typer.Option(help="Which of a study's sizes to use. [default: quick]")
]


AllowPlugins = Annotated[
    bool, typer.Option("--allow-plugins", help="Run the Python files that a study lists.")
]


def _config(
    studies: list[str] | None,
    results: Path | None,
    scale: Scale | None = None,
    plugins: bool = False,
) -> Any:
    from contagio.workflow.bundled import Config, default_config

    given = {
        "studies": studies,
        "results": results and str(results),
        "scale": scale and scale.value,
        "allow_plugins": plugins,
    }
    return Config.parse(
        default_config().dump() | {key: value for key, value in given.items() if value}
    )


def _show_version(asked: bool) -> None:
    if asked:
        print(f"contagio {contagio.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def run(
    context: typer.Context,
    studies: Studies = None,
    results: Results = None,
    cores: Cores = None,
    scale: ScaleOption = None,
    profile: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="slurm, cluster-generic, or a Snakemake profile's folder."
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="On a cluster: the most at once. [default: 100]"),
    ] = None,
    account: Annotated[
        str | None, typer.Option(metavar="NAME", help="On a cluster: the account or project.")
    ] = None,
    queue: Annotated[
        str | None,
        typer.Option(
            "--queue", "--partition", metavar="NAME", help="On a cluster: where to queue."
        ),
    ] = None,
    job_minutes: Annotated[
        float | None,
        typer.Option(metavar="N", help="On a cluster: the most work in a job. [default: 10]"),
    ] = None,
    submit_options: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="On a cluster: more options for sbatch, qsub or bsub."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="List the jobs, and run none.")
    ] = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Run studies, reusing all that is stored. Options after -- go to Snakemake."""
    from contagio.cli.profiles import choose_profile
    from contagio.workflow.warm import start_server

    chosen = choose_profile(
        profile,
        cores,
        jobs=jobs,
        account=account,
        queue=queue,
        job_minutes=job_minutes,
        submit_options=submit_options,
    )
    if not (dry_run or chosen.cluster):
        # It does its imports while this process does its own.
        start_server()
    from contagio.cli.running import run_and_show

    raise typer.Exit(
        run_and_show(
            _config(studies, results, scale, allow_plugins),
            cores,
            chosen,
            dry_run,
            context.obj or [],
        )
    )


@app.command()
def new(file: Path) -> None:
    """Write a short, commented study to start from."""
    from contagio.workflow.bundled import ROOT, study_name

    study_name(file)
    file = file if file.suffix else file.with_suffix(".yaml")
    if file.exists():
        raise InputError(f"{file} exists already; choose another name")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes((ROOT / "config" / "template.yaml").read_bytes())
    print(f"Wrote {file}. Run it with: contagio run {shlex.quote(str(file))}")


@app.command()
def check(
    study: str,
    results: Results = None,
    scale: ScaleOption = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Validate a study, and show its steps, what is cached, and the memory that it needs."""
    from contagio.cli.summaries import show_plan
    from contagio.workflow.plan import make_plan

    show_plan(make_plan(_config([study], results, scale, allow_plugins)))


@app.command()
@with_counting_options
@with_reading_options
def describe(
    file: Path,
    reading: dict[str, Any],
    counting: dict[str, Any],
    measures: Annotated[
        str, typer.Option(help="Costly measures to add, as path_length,non_backtracking.")
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")] = False,
) -> None:
    """Say how a file was understood, and measure the network or the counts in it."""
    from contagio.cli.describing import describe_file

    describe_file(file, reading, counting, measures, as_json)


@app.command()
@with_reading_options
def explain(
    file: Annotated[str, typer.Argument(help="A network's file, or the name of a data set.")],
    reading: dict[str, Any],
    transmissibility: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="The chance that a case infects a given neighbour. "
            "[default: twice the epidemic threshold of a random network]",
        ),
    ] = None,
    largest_component: Annotated[
        bool, typer.Option("--largest-component", help="Keep only the largest connected part.")
    ] = False,
    results: Results = None,
    cores: Cores = None,
) -> None:
    """Say why an outbreak on a network differs from one on a random network.

    This writes a study beside the file, which you can edit, and runs it.
    """
    from contagio.workflow.warm import start_server

    start_server()
    from contagio.cli.profiles import choose_profile
    from contagio.cli.running import run_and_show
    from contagio.workflow.explaining.writing import Explanation, write_study

    asked = {"transmissibility": transmissibility, "largest_component": largest_component}
    study = write_study(file, Explanation.parse(asked), reading)
    print(f"Study: {study}", flush=True)
    config = _config([str(study)], results)
    raise typer.Exit(run_and_show(config, cores, choose_profile(None, cores), False, []))


@app.command()
def fetch(studies: Studies = None, scale: ScaleOption = None) -> None:
    """Download data sets into $CONTAGIO_DATA: those that studies name, or any by its own name."""
    from contagio.cli.fetching import fetch_data

    config = _config(studies, None, scale)
    raise typer.Exit(fetch_data(config.studies, config.scale))


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(help="A study's results, such as results/mine.")],
    cores: Cores = None,
    tolerance: Annotated[
        float, typer.Option(min=0, help="The relative difference that counts as rounding.")
    ] = 1e-9,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Recompute a published study without the cache, and compare all its tables."""
    from contagio.workflow.warm import start_server

    start_server()
    from contagio.cli.verifying import verify_study

    raise typer.Exit(verify_study(folder, cores, tolerance, allow_plugins))


@app.command()
def clean(results: Results = None) -> None:
    """Drop the stored artefacts that no study uses, and the kernels of other versions."""
    from contagio.base.kernel_cache import prune_kernels
    from contagio.workflow.cleaning import clean as drop_unused
    from contagio.workflow.folders import WORK, lock

    folder = Path(_config(None, results).results)
    if freed := prune_kernels():
        print(f"Dropped the compiled kernels of other versions, which freed {freed / 1e6:,.1f} MB.")
    if not (folder / WORK).is_dir():
        print(f"Nothing to clean: no study has run in {folder}.")
        return
    lock(folder)
    count, freed = drop_unused(folder)
    print(f"Dropped {count:,} artefacts, which freed {freed / 1e6:,.1f} MB.")


def main() -> None:
    # Imports and plans make many objects and little garbage, so collecting often wastes time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    arguments = sys.argv[1:]
    split = arguments.index("--") if "--" in arguments and arguments[0] == "run" else len(arguments)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        app(arguments[:split], prog_name="contagio", obj=arguments[split + 1 :])
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        print(f"Error: {in_words(error)}", file=sys.stderr)
        sys.exit(1)
