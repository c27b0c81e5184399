"""Moving windows, in rows and in time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_gaussgof as gg
from tests.samples import equicorrelation, gaussian_frame, t_rows


@pytest.mark.parametrize(
    "options",
    [{}, {"missing": "listwise"}, {"margins": "standardize", "adjust": "fdr_bh"}],
    ids=str,
)
def test_each_window_is_pairwise_on_its_slice(options):
    frame = gaussian_frame(200, 4).set_axis(pd.date_range("2020", periods=200))
    frame["b"] = np.round(6 * frame["b"])
    frame.iloc[30:50, 2] = np.nan
    frame.iloc[100:, 3] = 0.1
    options |= {"n_resamples": 399, "rng": 0}
    result = frame.gaussgof.rolling(80, step=37, **options)
    windows = dict(iter(result.to_frame().groupby("end")))
    assert list(windows) == list(frame.index[79::37])
    for end, table in windows.items():
        expected = gg.pairwise(frame[:end][-80:], **options).to_frame()
        assert_frame_equal(table.drop(columns="end").reset_index(drop=True), expected, rtol=1e-8)


@pytest.mark.parametrize("options", [{"window": 10}, {"window": 301}, {"window": "30D"}])
def test_bad_windows(frame, options):
    with pytest.raises((ValueError, TypeError), match="window must be"):
        gg.rolling(frame, **options)


@pytest.mark.parametrize("step", ["30D", pd.Timedelta(weeks=1), 25])
@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_windows_of_time_are_those_of_pandas(step, zone):
    frame = gaussian_frame(500).set_axis(pd.bdate_range("2020", periods=500))
    frame = frame.drop(frame.index[8::23])
    table = gg.rolling(frame.tz_localize(zone), "365D", step=step, tests="T").to_frame()
    windows = {own.index[-1]: own for own in frame.rolling("365D")}
    ends = pd.DatetimeIndex(table["end"].unique()).tz_localize(None)
    assert ends[0] == pd.Timestamp("2020-12-30")
    if isinstance(step, int):
        assert ends.equals(frame[ends[0] :].index[::step])
    else:
        assert ends.equals(
            pd.DatetimeIndex(
                map(frame.index.asof, pd.date_range(ends[0], frame.index[-1], freq=step))
            )
        )
    for end, (_, own) in zip(ends, table.groupby("end"), strict=True):
        assert_allclose(own["pvalue"], gg.pairwise(windows[end], tests="T").pvalues["T"])


@pytest.mark.parametrize("window", ["12M", "MS", "1Y", "250", "-5D", "3D", "9000D"])
def test_bad_spans(frame, window):
    with pytest.raises(ValueError, match="window must"):
        gg.rolling(frame.set_axis(pd.date_range("2020", periods=300)), window)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("bar", ["7min", "15min", "h"])
def test_days_of_intraday_rows(unit, bar):
    times = pd.date_range("2020-01-06 09:30", "2020-01-12", freq=bar, unit=unit)
    frame = gaussian_frame(len(times), 2).set_axis(times)
    table = gg.rolling(frame, "2D", step="1D", tests="T").to_frame()
    assert len(table) == 4
    assert table["nobs"].tolist() == frame["a"].rolling("2D").count()[table["end"]].tolist()


@pytest.mark.parametrize(("bar", "step"), [("B", "1m"), ("B", "12h"), ("15min", "1min")])
def test_a_step_finer_than_the_rows(frame, bar, step):
    dated = frame.set_axis(pd.date_range("2020", periods=300, freq=bar))
    with pytest.raises(ValueError, match=r'no finer than the rows.*"30D" for a month.*"1min"'):
        gg.rolling(dated, 100, step=step)


@pytest.mark.parametrize(("bar", "step"), [("ME", "30D"), ("B", "24h"), ("min", "1m")])
def test_a_step_as_fine_as_the_rows(frame, bar, step):
    dated = frame.set_axis(pd.date_range("2000", periods=300, freq=bar))
    ends = gg.rolling(dated, 290, step=step, tests="T").to_frame()["end"]
    assert ends.nunique() >= 10


def test_windows_that_could_not_be_tested_are_not_passes():
    frame = pd.DataFrame(t_rows(np.random.default_rng(0), [5000], equicorrelation(2, 0.5), nu=2))
    frame.iloc[:2000, 0] = np.nan
    frame.iloc[4000:, 1] = np.nan
    text = " ".join(str(gg.rolling(frame, 1000, step=1000).summary()).split())
    assert "in 2 of 2 windows" in text
    assert "No pair could be tested in 3 more windows." in text
    assert "1 in the calmest and 1 in the latest that could be tested" in text
