import json

import pytest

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
