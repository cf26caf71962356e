import pytest
from hypothesis import given
from hypothesis import strategies as st

from sigcca import InputError, Settings
from sigcca.splits import fixed_split, n_folds
from tests.groups import make_group


@given(st.integers(3, 23), st.integers(1, 3))
def test_folds_test_each_segment_once_and_repeats_never_straddle(segments, repeats):
    data = make_group((1, 1), segments * repeats, repeats=repeats)
    tested = []
    for fold in range(n_folds(data, 0.2)):
        split = fixed_split(data, Settings(fold=fold))
        roles = [{data.stimulus_ids[t] for t in trials} for trials in vars(split).values()]
        assert all(roles)
        assert sum(map(len, roles)) == len(set.union(*roles)) == segments
        tested += split.test
    assert sorted(tested) == list(range(data.n_trials))


def test_only_the_training_changes_with_its_duration():
    data = make_group(n_trials=20)
    short, long = (fixed_split(data, Settings(training_duration=s)) for s in (36, 96))
    assert (len(short.train), len(long.train)) == (3, 8)
    assert set(short.train) < set(long.train)
    assert (
        (short.validation, short.test)
        == (long.validation, long.test)
        == ((4, 5, 6, 7), (0, 1, 2, 3))
    )


@pytest.mark.parametrize(
    ("trials", "changes", "message"),
    [
        (1, {}, "hold only 1. Use shorter trials"),
        (10, {"training_duration": 600}, "only 1.2 min are left"),
        (10, {"fold": 5}, "There are 5 folds"),
        (10, {"test_share": 0.5, "validation_share": 0.5}, "Lower their shares"),
    ],
)
def test_impossible_splits_name_the_remedy(trials, changes, message):
    with pytest.raises(InputError, match=message):
        fixed_split(make_group(n_trials=trials), Settings(**changes))
