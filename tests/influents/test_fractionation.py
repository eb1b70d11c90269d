import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outfall
from outfall import InputError
from outfall.influents import fractionation
from outfall.influents.needs import COMPOSITION, Needs
from outfall_kit.biology.asm1 import ASM1
from outfall_kit.language import Group
from outfall_kit.synthetic_influent import BENCHMARK_MEANS
from support.influents import column, read_table, said

# The benchmark's constant influent, as its report gives it (Alex et al. 2008).
BENCHMARK = {"COD": 381.19, "BOD5": 193.53, "TSS": 211.27, "TKN": 54.43, "S_NH": 31.56}


def split(folder, analyses, needs=None, **mapping):
    text = f"Flow,{','.join(analyses)}\n18446,{','.join(map(repr, analyses.values()))}\n"
    influent = read_table(folder, text, needs=needs, **mapping)
    return dict(zip(influent.columns, influent.rows[0, 1:], strict=True)), said(influent)


def measured(C, composition=COMPOSITION):
    """By the tank's own composition."""
    return ASM1.analyses(Group(C), Group(composition), composition["bod_factor"])


@pytest.mark.parametrize(
    "names", ["COD TKN", "COD S_NH", "BOD5 TKN", "COD TSS TKN S_NH", "COD BOD5 TSS TKN S_NH", "BOD5 TSS S_NH"]
)
def test_the_benchmarks_analyses_give_the_benchmarks_components(tmp_path, names):
    C, _ = split(tmp_path, {name: BENCHMARK[name] for name in names.split()})
    # The default fractions have three decimals, and the smallest is 0.074.
    assert C == pytest.approx(BENCHMARK_MEANS, rel=0.0005 / 0.074)


@settings(max_examples=80)
@given(
    values=st.fixed_dictionaries(
        {"COD": st.floats(5, 5000), "TKN": st.floats(0, 300)},
        optional={
            name: st.floats(0, most) for name, most in {"BOD5": 3000, "TSS": 3000, "S_NH": 300}.items()
        },
    ),
    fractions=st.dictionaries(st.sampled_from(["S_I", "S_S", "X_I", "X_BH", "S_ND"]), st.floats(0, 0.25)),
    i_XP=st.floats(0, 0.1),
)
def test_any_analyses_keep_their_COD_and_nitrogen(tmp_path, values, fractions, i_XP):
    composition = COMPOSITION | {"i_XP": i_XP}
    C, _ = split(tmp_path, values, Needs(composition=composition), fractions=fractions)
    analyses = measured(C, composition)
    assert min(C.values()) >= 0
    assert analyses.COD == pytest.approx(values["COD"], rel=1e-12)
    assert analyses.TKN == pytest.approx(values["TKN"], rel=1e-12, abs=1e-9)
    assert fractionation.analyses(C, composition) == pytest.approx(dict(analyses))
    if "S_NH" in values:
        assert C["S_NH"] == min(values["S_NH"], values["TKN"])


def test_all_the_analyses_of_a_usual_sewage_are_met(tmp_path):
    values = {"COD": 600, "BOD5": 280, "TSS": 300, "TN": 62, "NO3-N": 1, "NH4-N": 40}
    C, notes = split(tmp_path, values)
    assert dict(measured(C)) == pytest.approx({"COD": 600, "BOD5": 280, "TSS": 300, "TKN": 61, "TN": 62})
    assert "S_S from TSS, X_I from BOD5" in notes


def test_a_users_fraction_goes_before_what_the_analyses_suggest(tmp_path):
    C, notes = split(tmp_path, BENCHMARK, fractions={"S_S": 0.3, "X_I": 0.1}, columns={"S_I": 25})
    assert [C["S_S"], C["X_I"], C["S_I"]] == pytest.approx([0.3 * 381.19, 0.1 * 381.19, 25])
    assert "leaves BOD5 and TSS unused" in notes


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"TSS": 900}, "gives the TSS"),
        ({"BOD5": 380}, "gives the BOD5"),
        ({"S_NH": 60}, "exceeds TKN"),
        ({"S_NH": 53}, "too little"),
    ],
)
def test_analyses_that_cannot_all_be_met_are_warned_of(tmp_path, changes, words):
    assert words in split(tmp_path, BENCHMARK | changes)[1]


def test_a_seldom_analysis_keeps_its_ratio_to_a_daily_one(tmp_path):
    text = "day,Flow,COD,TKN,NH4-N\n0,900,400,45,30\n1,900,400,,60\n2,900,400,45,30\n"
    influent = read_table(tmp_path, text)
    assert measured({name: column(influent, name)[1] for name in influent.columns}).TKN == pytest.approx(90)


DAILY = """Date,Flow,COD,TKN
2024-03-01 09:00,1000,400,40
2024-03-02 09:00,3000,200,30
2024-03-04 08:00,2000,600,50
"""
factors = st.lists(st.floats(0.1, 5), min_size=24, max_size=24)


@given(st.just("municipal") | st.fixed_dictionaries({"flow": factors}, optional={"concentration": factors}))
def test_a_pattern_keeps_each_days_volume_and_loads(tmp_path, pattern):
    influent = read_table(tmp_path, DAILY, pattern=pattern)
    C = {name: column(influent, name) for name in influent.columns}
    flow, analyses = C["Q"].reshape(4, 96), fractionation.analyses(C, COMPOSITION)
    assert influent.seconds == 4 * 86400
    assert flow.mean(axis=1) == pytest.approx([1000, 3000, 2500, 2000])
    for name, expected in {"COD": [400, 200, 400, 600], "TKN": [40, 30, 40, 50]}.items():
        assert np.average(analyses[name].reshape(4, 96), axis=1, weights=flow) == pytest.approx(expected)


def test_a_pattern_puts_its_peak_at_its_hour(tmp_path):
    flow = column(read_table(tmp_path, DAILY, pattern={"flow": [1] * 8 + [3] + [1] * 15}), "Q")
    assert flow[:96].argmax() == 8 * 4
    assert flow[:96].max() == pytest.approx(3 * flow[0])


def test_a_constant_influent_may_be_analyses_with_units(tmp_path):
    path = tmp_path / "plant.toml"
    table = '{ Q = "750 m3/h", COD = "0.5 kg/m3", TKN = 50 }'
    path.write_text(
        f'format = 1\nextends = "bsm1"\n[run]\ninfluent = {table}\n[influent]\npattern = "municipal"'
    )
    influent = outfall.load(path, set={"biology.i_XP": 0.02})._intake.influent()
    C = dict(zip(influent.columns, influent.mean()[0, 1:], strict=True))
    analyses = measured(C, COMPOSITION | {"i_XP": 0.02})
    assert [C["Q"], analyses.COD, analyses.TKN, len(influent.rows)] == pytest.approx([18000, 500, 50, 96])
    path.write_text(path.read_text().replace(", TKN = 50", ""))
    with pytest.raises(InputError, match=r"line 4: run\.influent: it lacks nitrogen"):
        outfall.load(path)
