"""A Python script that repeats an analysis. Users' text enters it only through repr."""

from collections.abc import Mapping
from pprint import pformat
from typing import Any

from sigcca.analysis.result import Result
from sigcca.data.history import CATALOGUE_LOAD, LOAD, PREPROCESS, SELECT, SIMULATE, Call
from sigcca.datasets.catalogue import options_of
from sigcca.settings import Settings
from sigcca.studies.comparison import Comparison

_TEMPLATE = '''"""Repeats an analysis made with sigcca.{simulated}"""

{imports}import sigcca

settings = {settings}

{loading}

result = sigcca.analyse(data, settings{extras})

subjects = {subjects}
if result.about.subjects != subjects:
    print(f"These are not the subjects that were first analysed, which were {{subjects}}.")

for key, found in result.methods.items():
    for q, (isc, p) in enumerate(zip(found.isc, found.significance.p_value), start=1):
        print(f"{{key}} component {{q}}: held-out ISC {{isc:.6f}}, p = {{p:.5f}}")
{comparisons}'''
_FILES = """\
# Name the same files, folder or zip after the script, or put them in place of '.'.
# If the data came as MNE objects or arrays, build it here in the same way.
files = sys.argv[1:] or '.'
"""
_ARRAYS = "# The stimulus was given as arrays: put them in place of None.\n"


def script(result: Result) -> str:
    settings, history = result.settings, result.about.history
    lines = [_loading(history.loading or _named_by(settings))]
    for step in history.steps:
        function, data = ("data.select", []) if step.function == SELECT else (PREPROCESS, ["data"])
        lines.append("data = " + _call(function, data, step.keywords))
    extras = {
        "with_paper_line": result.paper_line is not None,
        "with_decoding": bool(result.decoding),
    }
    return _TEMPLATE.format(
        simulated=" The data is simulated." * result.about.simulated,
        imports="import sys\n\n" * lines[0].startswith(_FILES),
        settings=_call("sigcca.Settings", [], settings.to_dict()),
        loading="\n".join(lines),
        extras="".join(f", {name}=True" for name, wanted in extras.items() if wanted),
        comparisons="".join(map(_comparing, result.comparisons)),
        subjects=pformat(result.about.subjects, compact=True),
    )


def _comparing(found: Comparison) -> str:
    asked = {name: getattr(found, name) for name in ("design", "by", "method", "components")}
    return f"\ntest = {_call('sigcca.compare', ['result'], asked)}\nprint(test.sentence)\n"


def _named_by(settings: Settings) -> Call:
    """For arrays, and for saved analyses of format version 1, which hold no history."""
    if (name := settings.dataset) is None:
        return Call.of(LOAD)
    return Call.of(CATALOGUE_LOAD, name=name, subjects=settings.subjects, **options_of(settings))


def _loading(call: Call) -> str:
    keywords = call.keywords
    if call.function != LOAD:
        return (
            "data = " + _call(call.function, [], keywords) + ".data" * (call.function == SIMULATE)
        )
    paths = keywords.pop("path_or_paths", None)
    comments = _FILES * (not paths) + _ARRAYS * (keywords.get("stimulus", False) is None)
    return comments + "data = " + _call(LOAD, [repr(paths) if paths else "files"], keywords)


def _call(function: str, arguments: list[str], keywords: Mapping[str, Any]) -> str:
    for name, value in keywords.items():
        arguments = [
            *arguments,
            f"{name}={pformat(value, width=88, sort_dicts=False, compact=True)}",
        ]
    lines = "".join("    " + argument.replace("\n", "\n        ") + ",\n" for argument in arguments)
    return f"{function}(\n{lines})"
