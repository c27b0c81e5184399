"""The public names and signatures, and what importing costs."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pandas_gaussgof as gg

PINNED = Path(__file__).parent / "data" / "interface.txt"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def interface():
    for module in gg, gg.core, gg.copulas:
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path + (signature(item) if inspect.isfunction(item) else "")
            if dataclasses.is_dataclass(item):
                for member in sorted({*dir(item), *(f.name for f in dataclasses.fields(item))}):
                    value = getattr(item, member, None)
                    if not member.startswith("_"):
                        yield f"{path}.{member}" + (signature(value) if callable(value) else "")


def test_public_names_and_signatures_are_pinned():
    """Programs rely on every pinned line. Add lines or trailing options; never remove any."""
    assert list(interface()) == PINNED.read_text().splitlines()


def test_nothing_else_is_public():
    for module in gg, gg.core:
        named = {n for n, v in vars(module).items() if n[0] != "_" and not inspect.ismodule(v)}
        assert named <= set(module.__all__)


def test_each_public_method_has_its_own_file_and_names_its_options():
    for name in gg.__all__:
        if inspect.isfunction(function := getattr(gg, name)):
            place = "conditional" if name.startswith("conditional") else name
            place = "backtest.ewma" if name == "ewma" else place
            assert (
                function.__module__.removesuffix(".method") == f"pandas_gaussgof.analyses.{place}"
            )
            described = (
                inspect.getdoc(function).partition("Parameters")[2].partition("\nReturns")[0]
            )
            for option in inspect.signature(function).parameters:
                assert re.search(rf"^(\w+, )*{option}\b", described, re.M), (name, option)


def test_help_opens_with_a_signature_that_can_be_read():
    for name in gg.__all__:
        if inspect.isfunction(function := getattr(gg, name)):
            shown = str(inspect.signature(function))
            assert not re.search(r"numpy\.|pandas\.|typing\.|collections\.", shown), name
            assert len(shown) < 600, name
    assert typing.get_type_hints(gg.pairwise)["return"] is gg.PairwiseResults


def run(code):
    finished = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def test_heavy_modules_load_only_when_needed():
    loaded = "print(*{name.partition('.')[0] for name in sys.modules});"
    call = "gg.pairwise(np.random.default_rng(0).normal(size=(500, 4)));"
    code = "import sys, numpy as np, pandas_gaussgof as gg;" + loaded + call + loaded
    at_import, after_call = (set(line.split()) for line in run(code).splitlines())
    assert not at_import & {"scipy", "statsmodels", "joblib", "tqdm"}
    assert not after_call & {"numba", "matplotlib", "arch"}


def test_a_missing_extra_gives_its_install_command():
    code = """
import sys, numpy as np, pandas_gaussgof as gg
sys.modules.update(numba=None, arch=None, matplotlib=None)
data = np.random.default_rng(0).normal(size=(300, 2))
for call in (lambda: gg.pairwise(data, engine="numba"), lambda: gg.devolatilize(data),
             gg.pairwise(data).plot):
    try:
        call()
    except ImportError as error:
        print(str(error).rpartition("run: ")[2])
"""
    assert run(code).splitlines() == [f'pip install ".[{e}]"' for e in ("fast", "garch", "plot")]


def test_a_users_typed_script_runs():
    """``.ci/run`` gives it to mypy, which has by then read the libraries for the source."""
    assert (
        run(Path(__file__).with_name("typed_script.py").read_text() + "print('done')") == "done\n"
    )
