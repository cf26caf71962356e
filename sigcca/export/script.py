"""A Python script that repeats an analysis. Users' text enters it only through repr."""

from collections.abc import Mapping, Sequence
from pprint import pformat
from typing import Any

from sigcca.analysis.result import Result
from sigcca.datasets.catalogue import options_of

_TEMPLATE = '''"""Repeats an analysis made with sigcca.{simulated}"""

{imports}import sigcca

settings = {settings}

{loading}

result = sigcca.analyse(data, settings{extras})

for key, found in result.methods.items():
    for q, (isc, p) in enumerate(zip(found.isc, found.significance.p_value), start=1):
        print(f"{{key}} component {{q}}: held-out ISC {{isc:.6f}}, p = {{p:.5f}}")
'''


def script(result: Result, loading: str = "") -> str:
    """`loading` is the user's own data's, from `loading_code`."""
    settings = result.settings
    if settings.dataset is not None:
        options = {"subjects": settings.subjects, **options_of(settings)}
        loading = "data = " + _call("sigcca.datasets.load", [repr(settings.dataset)], options)
    extras = {
        "with_paper_line": result.paper_line is not None,
        "with_decoding": bool(result.decoding),
    }
    loading = loading or loading_code([], {})
    return _TEMPLATE.format(
        simulated=" The data is simulated." * result.about.simulated,
        imports="import sys\n\n" * loading.startswith("# Name"),
        settings=_call("sigcca.Settings", [], settings.to_dict()),
        loading=loading,
        extras="".join(f", {name}=True" for name, wanted in extras.items() if wanted),
    )


def loading_code(
    paths: Sequence[str], keywords: Mapping[str, Any], function: str = "sigcca.load"
) -> str:
    """A call of `function` on `paths`; with none, on the files that the script is given."""
    if paths:
        return "data = " + _call(
            function, [repr(paths[0] if len(paths) == 1 else list(paths))], keywords
        )
    return (
        "# Name the same files, folder or zip after the script, or put them in place of '.'.\n"
        "files = sys.argv[1:] or '.'\ndata = " + _call(function, ["files"], keywords)
    )


def _call(function: str, arguments: list[str], keywords: Mapping[str, Any]) -> str:
    for name, value in keywords.items():
        arguments = [
            *arguments,
            f"{name}={pformat(value, width=88, sort_dicts=False, compact=True)}",
        ]
    lines = "".join("    " + argument.replace("\n", "\n        ") + ",\n" for argument in arguments)
    return f"{function}(\n{lines})"
