import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagof import Combination, WeibullGOF, datasets
from reliagof.core.labels import MAX_DEPTH, Label, parse_label

names = st.from_regex(r"[a-z_][a-z0-9_]{0,6}", fullmatch=True).filter(lambda name: name not in ("true", "false"))
scalars = st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False, allow_infinity=False) | names
options = st.dictionaries(names, scalars | st.lists(scalars, max_size=3).map(tuple), max_size=3)
labels = st.recursive(
    st.builds(Label, names, st.just(()), options),
    lambda inner: st.builds(Label, names, st.lists(inner, max_size=3).map(tuple), options),
    max_leaves=5,
)
WORDS = "ad max soft_max lt1 kl cq t1 weights scale side estimator a m s1 me upper 0 1 -2 1e999 .5"
PIECES = [*WORDS.split(), *"()[],='é"]
MODEL = WeibullGOF(n_resamples=19, random_state=0).fit(datasets.load("xie"))


@given(labels)
def test_a_printed_label_reads_back(label):
    assert parse_label(str(label)) == label


@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_a_test_or_a_clear_error(text):
    try:
        pvalue = MODEL.test_all([text]).pvalue
    except ValueError as error:
        message = str(error)
    else:
        message = None
        assert 0 < pvalue <= 1
    assert message is None or message.endswith(".")


def test_case_spacing_and_quotes_do_not_matter():
    assert parse_label(" PGW_Wald ( Estimator = 'ME' ) ") == Label("pgw_wald", (), {"estimator": "me"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "Cannot read"),
        ("ad(", "found the end"),
        ("kl(m=1,m=2)", "twice"),
        ("max(" * MAX_DEPTH + "ad" + ")" * MAX_DEPTH, "nested"),
        ("a" * 5000, "at most 4000"),
        ("anderson", "available_statistics"),
        ("watsn", "nearest names are watson"),
        ("ad(window=3)", "no option 'window'"),
        ("ad(estimator=best)", "one of mle"),
        ("kl(m=1.5)", "integer"),
        ("kl(3)", "expected a name"),
        ("max(ad,cm,weights=[1])", "one number for each"),
        ("gg1_lr(estimator=me)", "mle"),
    ],
)
def test_a_bad_label_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        WeibullGOF(text).fit([1, 2, 3, 5])


def test_the_label_in_a_result_gives_the_same_test():
    nested = Combination(["ad(estimator=me)", Combination(["ts(side=upper)", "t1"], "sum", [1, 2], "sd")], "soft_max")
    [first] = MODEL.test_all([nested]).values()
    assert MODEL.test_all([first.label])[first.label].to_dict() == first.to_dict()
