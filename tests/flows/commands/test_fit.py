import json

import numpy as np
import pytest

from tests.outside import public_data
from tests.workspaces import call

TABLE = "life,failed,count\n10.5,1,2\n25,1,1\n40,0,3\n"


@pytest.fixture
def fit(tmp_path):
    def fit(content, *options):
        path = tmp_path / "lives.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return call("fit", path, *options)

    return fit


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        "Pumps\n\n" + TABLE.upper().replace(",", ";").replace(".", ","),
        "count,Life,failed,entry\n2,10.500,TRUE,\n1,25.000,yes,0\n3,40.000,False,\n0,7.000,1,\n",
    ],
)
def test_the_exponential_has_its_closed_form(fit, content):
    models = {one["family"]: one for one in json.loads(fit(content, "--json").stdout)["models"]}
    assert models["exponential"]["mean_life"] == pytest.approx(166 / 3)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("life,failed\n10,1\n-3,0\n", "line 3: life must be"),
        ("life,failed\n10,2\n", "line 2: failed must be"),
        ("life,failed\n10,5,1\n", "line 2: there are too many cells"),
        ("life,failed,entry\n10,1,soon\n", "line 2: entry must be"),
        ("life,failed,last_working\n10,1,12\n", "line 2: last_working must be"),
        ("life;failed\n1.500;1\n", "Set --decimal"),
        ("age,failed\n1,1\n", "headers life and failed"),
        ("life,failed\n", "no lives"),
    ],
)
def test_a_bad_table_is_refused_with_line_and_cause(fit, content, complaint):
    assert complaint in str(fit(content).exception)


def test_no_failures_is_an_outcome_and_no_error(fit):
    result = fit("life,failed\n10,0\n", "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["best"], answer["models"]) == (0, None, [])
    assert answer["not_fitted"][0] == {"family": "weibull", "outcome": "there are no failures"}


def test_the_table_and_the_plot(fit, tmp_path):
    assert "Failed: 3. Not failed: 3." in fit(TABLE, "--plot", tmp_path / "plot.svg").stdout
    assert "Kaplan–Meier" in (tmp_path / "plot.svg").read_text("utf-8")


def published(name, *factors):
    options = [word for factor in factors for word in ("--factor", factor)]
    answer = call(
        "fit", public_data(f"factors/{name}.csv"), *options, "--vehicle", "vehicle", "--json"
    )
    return json.loads(answer.stdout)


def test_the_kidney_data_give_the_figures_of_survreg_and_parfm():
    answer = published("kidney", "female", "age")
    (weibull,) = (one for one in answer["regressions"] if one["family"] == "weibull")
    assert (weibull["parameters"]["shape"], weibull["intercept"]) == pytest.approx(
        (0.90636, 4.28305), abs=2e-5
    )
    assert weibull["coefficients"] == pytest.approx({"female": 0.96548, "age": -0.004034}, rel=1e-4)
    assert weibull["log_likelihood"] == pytest.approx(-336.5542, abs=1e-4)
    frailty = answer["frailty"]
    found = frailty["variance"], frailty["parameters"]["shape"], frailty["log_likelihood"]
    assert found == pytest.approx((0.5102, 1.2155, -332.1878), abs=2e-4)


def test_the_rats_give_the_frailty_of_parfm():
    frailty = published("rats_female", "rx")["frailty"]
    found = frailty["variance"], frailty["parameters"]["shape"], frailty["log_likelihood"]
    assert found == pytest.approx((0.4888, 3.929, -241.4723), abs=6e-4)


def test_a_class_and_a_frailty_are_recovered_from_simulated_lives(fit):
    rng = np.random.default_rng(0)
    vehicle = np.repeat(np.arange(300), 4)
    on_site, frailty = vehicle % 2, rng.gamma(2, 0.5, 300)[vehicle]
    life = 100 * 0.5**on_site * (rng.exponential(size=1200) / frailty) ** (1 / 3)
    rows = (
        f"V{v},{km:.2f},1,{('road', 'şantiye')[s]}"
        for v, km, s in zip(vehicle, life, on_site, strict=True)
    )
    table, options = (
        "Araç,life,failed,Duty\n" + "\n".join(rows),
        ("--factor", "duty", "--vehicle", "araç"),
    )
    found = json.loads(fit(table, *options, "--json").stdout)["frailty"]
    assert (found["variance"], found["parameters"]["shape"]) == pytest.approx((0.5, 3), rel=0.15)
    assert np.exp(found["coefficients"]["duty = şantiye"]) == pytest.approx(0.5, rel=0.08)
    assert "The vehicles differ" in fit(table, *options).stdout


@pytest.mark.parametrize("spelling", ["ŞANTİYE", "santiye", "s\u0327antiye", "Şan-tiye."])
def test_a_class_is_one_class_however_it_is_spelt(fit, spelling):
    table = "life,failed,duty\n3,1,şantiye\n4,1,şantiye\n6,1,{}\n9,1,road\n11,1,road\n16,1,road\n"
    plain, respelt = (
        json.loads(fit(table.format(word), "--factor", "duty", "--json").stdout)["regressions"]
        for word in ("şantiye", spelling)
    )
    assert respelt == plain
    assert list(plain[0]["coefficients"]) == ["duty = şantiye"]


def test_classes_that_differ_in_a_sign_or_a_decimal_mark_stay_apart(fit):
    levels = ("-1 grade", "1 grade", "1.5 grade", "15 grade")
    rows = (f"{life},1,{level}\n" for level in levels for life in (3, 4, 6))
    found = json.loads(
        fit("life,failed,road\n" + "".join(rows), "--factor", "road", "--json").stdout
    )
    assert list(found["regressions"][0]["coefficients"]) == [f"road = {one}" for one in levels[1:]]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("life,failed,dutty\n10,1,a\n", "duty is not among its other columns: dutty"),
        ("life,failed,duty\n10,1,a\n12,1,\n", "line 3: duty is empty"),
        ("life,failed,duty\n10,1,a\n12,1,a\n", "duty has 1 values"),
        (
            "life,failed,duty\n10,1,a\n12,1,a\n15,1,a\n12,0,b\n",
            "no finite estimate. Nothing failed where duty is 'b'",
        ),
        ("life,failed\n10,1\n", "other columns: it has none"),
    ],
)
def test_a_bad_factor_is_refused_with_its_cause(fit, content, complaint):
    assert complaint in str(fit(content, "--factor", "duty").exception)
