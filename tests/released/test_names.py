"""Every name that a package exports, with its parameters, their order and their defaults."""

import ast
from functools import reduce
from importlib import import_module
from inspect import signature

import pytest

import sigcca

EXPORTS = {
    "sigcca": (
        "SIGCCA SIGCCACV ConvergenceWarning DataWarning Dataset InputError Settings "
        "analyse datasets export isc load permutation_test preprocess"
    ),
    "sigcca.datasets": "Simulation defaults load simulate",
    "sigcca.export": (
        "apply_filters components_as_epochs open_analysis patterns_as_evoked "
        "save_analysis write_all"
    ),
    "sigcca.io": (
        "Cut Inventory LineUp Loaded Preparation Problem Question Row Source Workspace "
        "assemble guess_lineup load marker_counts montage_names open_questions scan"
    ),
}

# A default of ... may be any, as long as the parameter can be left out.
SIGNATURES = {
    "sigcca:SIGCCA": (
        "rho=1.0, n_components=1, lags=(-0.25, 0.25), stimulus_lags=(-1.25, 0.0), "
        "shrinkage='joint', pooling=0.0, *, shared_filter=False, ridge=0.0"
    ),
    "sigcca:SIGCCA.fit": "train",
    "sigcca:SIGCCA.shared_signal": "data",
    "sigcca:SIGCCA.transform": "data",
    "sigcca:SIGCCACV": (
        "rho=..., n_components=1, lags=(-0.25, 0.25), stimulus_lags=(-1.25, 0.0), "
        "shrinkage='joint', pooling=0.0, *, shared_filter=False, ridge=0.0"
    ),
    "sigcca:SIGCCACV.fit": "train, validation",
    "sigcca:SIGCCACV.shared_signal": "data",
    "sigcca:SIGCCACV.transform": "data",
    "sigcca:Dataset": (
        "*, eeg, stimulus, sfreq, ch_names, stimulus_ids, subjects, trial_names, "
        "positions=..., name='Your data', simulated=False, notes=()"
    ),
    "sigcca:Dataset.from_arrays": (
        "eeg, stimulus=None, sfreq=..., ch_names=None, stimulus_ids=None, *, "
        "subjects=None, trial_names=None, positions=None, name='Your data', "
        "simulated=False"
    ),
    "sigcca:Dataset.select": "subjects=None, trials=None",
    "sigcca:Settings": (
        "*, dataset=None, subjects=None, runs=None, simulated_channels=64, "
        "simulated_minutes=20, band=(1.0, 4.0), sfreq=8.0, trial_duration=60.0, "
        "left_out_subjects=(), left_out_trials=(), left_out_channels=(), methods=('gcca', "
        "'sigcca', 'pooled'), rho=None, pooling=None, n_components=1, lags=(-0.25, 0.25), "
        "stimulus_lags=(-1.25, 0.0), shrinkage='joint', training_duration=None, "
        "test_share=0.2, validation_share=0.2, fold=0, n_permutations=10000, seed=0"
    ),
    "sigcca:Settings.from_dict": "values",
    "sigcca:Settings.replace": "",
    "sigcca:Settings.to_dict": "",
    "sigcca:analyse": "data, settings=None, *, with_paper_line=False, with_decoding=False",
    "sigcca:isc": "z",
    "sigcca:load": (
        "path_or_paths, stimulus=None, *, lineup=None, onset=None, offset=0.0, "
        "recording_sfreq=None, stimulus_sfreq=None, time_axis=None, cache=True, "
        "channels=..., features=..., montage=..., bads=..., bad_channels=..., "
        "reference=..., missing=..., band=..., sfreq=..., max_sfreq=..."
    ),
    "sigcca:permutation_test": "z, n_permutations=10000, seed=0, stimulus_ids=None",
    "sigcca:preprocess": "data, band=(1, 4), sfreq=8, trial_duration=60",
    "sigcca.datasets:Simulation": (
        "*, data, patterns, sources, latencies, shared_patterns, shared_sources"
    ),
    "sigcca.datasets:defaults": "name",
    "sigcca.datasets:load": "name, subjects=None, *, download=True",
    "sigcca.datasets:simulate": (
        "n_subjects=12, n_channels=64, n_trials=20, trial_duration=60.0, sfreq=16.0, "
        "seed=0, *, response=1.0, shared=1.0, latency_spread=0.02, topography_spread=1.0, "
        "transient=0.0, subjects=None"
    ),
    "sigcca.export:apply_filters": "result, data",
    "sigcca.export:components_as_epochs": "result, method=None",
    "sigcca.export:open_analysis": "path",
    "sigcca.export:patterns_as_evoked": "result, method=None",
    "sigcca.export:save_analysis": "result, path",
    "sigcca.export:write_all": "result, folder",
    "sigcca.io:Cut": "subject, trial, source, before, kept, after",
    "sigcca.io:Inventory": "recordings, stimuli, problems",
    "sigcca.io:Inventory.close": "",
    "sigcca.io:Inventory.find": "name, *, stimulus=False",
    "sigcca.io:LineUp": "rows, notes=()",
    "sigcca.io:LineUp.from_rows": "rows",
    "sigcca.io:LineUp.from_text": "content, name='The line-up'",
    "sigcca.io:LineUp.to_csv": "",
    "sigcca.io:LineUp.to_rows": "",
    "sigcca.io:Loaded": "data, cuts, problems",
    "sigcca.io:Preparation": (
        "*, channels=None, features=None, montage='auto', bads=(), "
        "bad_channels='interpolate', reference='none', missing='ask', band=None, "
        "sfreq=None, max_sfreq=None"
    ),
    "sigcca.io:Preparation.to_keywords": "",
    "sigcca.io:Problem": "file, message",
    "sigcca.io:Question": "topic, message, rows=()",
    "sigcca.io:Row": (
        "*, recording, subject, run='1', stimulus='', onset='start of file', "
        "occurrence=1, offset=0.0, duration=None, sfreq=None, stimulus_sfreq=None, "
        "time_axis='', use=True"
    ),
    "sigcca.io:Source": (
        "*, format, sfreq, n_samples, channels, kinds, file='', part='', "
        "is_stimulus=False, named=True, bads=(), positions=..., markers=(), start=0.0, "
        "run='', stimulus='', square=False, notes=(), files=(), root='', sketch=(), "
        "in_memory=None"
    ),
    "sigcca.io:Workspace": "",
    "sigcca.io:Workspace.add": "name, content",
    "sigcca.io:Workspace.close": "",
    "sigcca.io:Workspace.remove": "name",
    "sigcca.io:assemble": "inventory, lineup, preparation=None, *, cache=True, name='Your data'",
    "sigcca.io:guess_lineup": (
        "inventory, *, onset=None, offset=0.0, recording_sfreq=None, stimulus_sfreq=None, "
        "time_axis=None"
    ),
    "sigcca.io:marker_counts": "source",
    "sigcca.io:montage_names": "",
    "sigcca.io:open_questions": "inventory, lineup, missing='ask'",
    "sigcca.io:scan": "inputs, stimulus=None, *, within=None, cache=True",
}


@pytest.mark.parametrize("package", EXPORTS)
def test_names_are_still_exported(package):
    module = import_module(package)
    assert [name for name in EXPORTS[package].split() if not hasattr(module, name)] == []


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_released_call_still_binds(path):
    package, name = path.split(":")
    now = signature(reduce(getattr, name.split("."), import_module(package)))
    now = now.replace(parameters=[p for p in now.parameters.values() if p.name != "self"])
    then = ast.parse(f"def f({SIGNATURES[path]}): pass").body[0].args
    positional = [each.arg for each in then.args]
    names = positional + [each.arg for each in then.kwonlyargs]
    defaults = [None] * (len(positional) - len(then.defaults)) + then.defaults + then.kw_defaults

    assert list(now.bind_partial(*positional).arguments) == positional
    now.bind(**dict.fromkeys(names))
    now.bind(**{name: 0 for name, default in zip(names, defaults, strict=True) if not default})
    for name, default in zip(names, defaults, strict=True):
        if default and (value := ast.literal_eval(default)) is not ...:
            assert now.parameters[name].default == value, name


def test_the_other_names_that_packages_hold():
    from sigcca.io import formats, load
    from sigcca.lessons import LESSONS

    assert load is sigcca.load
    assert isinstance(sigcca.__version__, str)
    assert formats.suffix_of("A.FIF.GZ") == ".fif.gz"
    assert {".edf", ".vhdr", ".mat", ".csv", ".wav"} <= set(formats.SUFFIXES)
    assert callable(formats.read)
    assert callable(formats.reading)
    lessons = {lesson.key: lesson for lesson in LESSONS}
    for key in ("noise", "overfitting", "rho", "lags", "patterns", "chance"):
        for name in ("title", "question", "controls", "run", "texts", "outcome"):
            assert getattr(lessons[key], name)
