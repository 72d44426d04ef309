"""kappatrace run and kappatrace init"""

import os
import subprocess
import sys
from pathlib import Path

import click

from kappatrace._files import write_text


@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument(
    "arguments", nargs=-1, type=click.UNPROCESSED, metavar="[TARGETS] [SNAKEMAKE OPTIONS]"
)
def run(arguments: tuple[str, ...]) -> None:
    """Run the workflow in this folder, with config/config.yaml if there is one.

    Targets come first. `--profile slurm` sends the jobs to a cluster, and -h lists Snakemake's
    options.

    \b
    Examples:
      kappatrace run
      kappatrace run figures/fig7.pdf --configfile changes.yaml
    """
    home, given = _workflow_folder(), list(arguments)
    _check_overlays(given)
    for place, argument in enumerate(given[:-1]):
        shipped = home / "profiles" / Path(given[place + 1]).name
        if argument == "--profile" and shipped.is_dir() and not Path(given[place + 1]).exists():
            given[place + 1] = str(shipped)
    command = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        "--snakefile",
        str(home / "Snakefile"),
        *given,
    ]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that signals reach Snakemake itself
    sys.exit(subprocess.call(command))


@click.command()
def init() -> None:
    """Write an editable config/config.yaml, and its schema, in this folder."""
    config = Path("config/config.yaml")
    if config.exists():
        raise click.ClickException(f"{config} exists already; move it away to start afresh")
    for path in (config.with_name("schema.json"), config):
        if not path.exists():
            write_text(path, (_workflow_folder() / path).read_text(encoding="utf-8"))
    click.echo(f"Wrote {config}. Edit it, then type: kappatrace run")


def _check_overlays(arguments: list[str]) -> None:
    """Snakemake reads these before the workflow can, and meets a bad one with a traceback."""
    from kappatrace.inputs._yaml import read_yaml

    option = ""
    for argument in arguments:
        if argument.startswith("-"):
            option, _, argument = argument.partition("=")
        if argument and option in ("--configfile", "--configfiles"):
            read_yaml(Path(argument), [])
            try:
                Path(argument).read_bytes().decode()
            except UnicodeError:
                raise ValueError(f"{argument}: Snakemake needs an overlay saved as UTF-8") from None


def _workflow_folder() -> Path:
    """Where the Snakefile is: inside an installed package, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / "_bundle" if (package / "_bundle").is_dir() else package.parents[1]
