"""Every public name explains itself in numpydoc's format, and its examples run."""

import doctest
import inspect
from dataclasses import fields, is_dataclass

import pytest
from numpydoc.docscrape import NumpyDocString

import sigcca
import sigcca.io


def public_names():
    for package in (sigcca, sigcca.datasets, sigcca.export, sigcca.io):
        for name in package.__all__:
            if inspect.ismodule(owner := getattr(package, name)):
                continue
            yield f"{package.__name__}.{name}", owner
            for key, member in inspect.getmembers(owner) if inspect.isclass(owner) else ():
                code = (
                    member.fget if isinstance(member, property) else getattr(member, "func", member)
                )
                ours = inspect.isroutine(code) and "sigcca" in str(getattr(code, "__module__", ""))
                if ours and not key.startswith("_"):
                    yield f"{package.__name__}.{name}.{key}", member


PUBLIC = dict(public_names())
MAIN = "SIGCCA SIGCCACV Dataset.from_arrays Result Settings analyse isc permutation_test preprocess"
WITH_EXAMPLES = [name for name in PUBLIC if ">>>" in (inspect.getdoc(PUBLIC[name]) or "")]


def explained(entries):
    return {name.strip("\\* ") for each in entries if each.desc for name in each.name.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_and_returns_are_explained(name):
    public = PUBLIC[name]
    text = inspect.getdoc(public)
    assert text
    assert not text.startswith(f"{name.rpartition('.')[2]}("), "only a dataclass's own signature"
    doc = NumpyDocString(text)
    if is_dataclass(public):
        wanted = {field.name for field in fields(public) if not field.name.startswith("_")}
        assert wanted <= explained(doc["Parameters"] + doc["Attributes"])
    elif inspect.isfunction(public) or inspect.ismethod(public):
        signature = inspect.signature(public)
        wanted = set(signature.parameters) - {"self"}
        if public is sigcca.load:
            wanted = wanted - {"preparation"} | {
                each.name for each in fields(sigcca.io.LoadOptions)
            }
        assert wanted <= explained(doc["Parameters"])
        assert doc["Returns"] or signature.return_annotation is None


def test_the_main_names_have_an_example():
    assert {f"sigcca.{name}" for name in MAIN.split()} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_print_what_they_say(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
