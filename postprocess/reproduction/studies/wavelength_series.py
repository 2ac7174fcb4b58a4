"""The inputs and measures of the wavelength study: docs/results/long-cable.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

import alternans
from reproduction.ionic.restitution import TAU
from reproduction.ionic.settling import nodes_at_rest
from reproduction.registry import Input, Results

SERIES, FINER, LONGER = "series", "half the spacing", "longer cable"
QUICK_TAUS: tuple[float, ...] = (12, 14, 16)
DI_WINDOW = 15  # [ms] on each side of the DI at which CV's slope is wanted


def swept(keys: str, *rows: list[float]) -> str:
    return f"sweep={{'{keys}': {list(rows)}}}"


SMOOTH = Input(
    "long_cable_smooth",
    quick=(
        swept(f"parameters.{TAU}, cable.length, cable.dx", *([t, 8, 0.02] for t in QUICK_TAUS)),
    ),
    scales=("cable.length",),
    ranks=11,
)
JUMPS = Input(
    "long_cable_jumps",
    quick=(
        swept(
            f"protocol.2.ramp.{TAU}, cable.length, cable.dx",
            *([tau, length, 0.02] for tau, length in ((12, 12), (14, 10), (16, 8))),
        ),
    ),
    scales=("cable.length", "protocol.3.beats"),
    ranks=11,
)
LAMBDA = Input(
    "long_cable_lambda",
    quick=(swept(f"parameters.{TAU}, cable.dx", *([tau, 0.02] for tau in QUICK_TAUS)),),
    ranks=9,
)
FAR_SMOOTH = Input(
    "long_cable_far_smooth",
    quick=(swept(f"parameters.{TAU}, cable.length", [14, 10]),),
    scales=("cable.length",),
    ranks=2,
)
FAR_JUMPS = Input(
    "long_cable_far_jumps",
    quick=(swept(f"protocol.2.ramp.{TAU}, cable.length", [16, 10]),),
    scales=("cable.length", "protocol.3.beats"),
    ranks=2,
)
AMPLITUDE = Input("long_cable_amplitude", ranks=7)
THEORY = Input("long_cable_theory", simulate=False)


def conduction_at(curve: pd.DataFrame, di: float) -> tuple[float, float]:
    """cv [cm/ms] and Λ = cv²/(2 cv′) [cm], from an S1S2 curve."""
    near = curve[(curve["di"] - di).abs() <= DI_WINDOW]
    if near.empty:
        return np.nan, np.nan
    *_, slope, cv = np.polyfit(near["di"] - di, near["cv"], 3)
    return float(cv), float(cv**2 / (2 * slope))


def _curve(results: Results, tau: float, dx: float) -> pd.DataFrame:
    rows = results.summary(LAMBDA)
    return rows[(rows[TAU] == tau) & (rows["dx"] == dx) & (rows["curve"] == "s1s2")]


def with_roles(cables: pd.DataFrame) -> pd.DataFrame:
    """Tells the series from its repeats, which have a finer spacing or a longer cable."""
    is_finer = cables["dx"] < cables["dx"].max()
    is_longer = cables["length"] > 1.1 * cables.groupby(TAU)["length"].transform("min")
    role = np.select([is_finer, is_longer], [FINER, LONGER], SERIES)
    return cables.assign(role=role).sort_values([TAU, "role"], ignore_index=True)


def first_mode_of_paper(results: Results, length_scale: float, xi: float, w: float) -> float:
    """[cm] Its wavelength in the paper's maps, on an endless cable with these lengths [cm]."""
    in_xi = (f"parameters.lambda={length_scale / xi}", f"parameters.w={w / xi}")
    (theory,) = results.theory(replace(THEORY, settings=in_xi))
    return float(xi * theory["exact"]["wavelength"])


def _at_onset(results: Results, mode: "pd.Series[float]") -> dict[str, float | str]:
    if np.isnan(mode["onset"]):
        return {"wavelength": np.nan}
    curve = _curve(results, mode[TAU], mode["dx"])
    cv, length_scale = conduction_at(curve, mode["di"])
    diffusion = curve["w"].iloc[0] * curve["onset_cv"].iloc[0] / 2
    xi, w = np.sqrt(2 * diffusion * mode["apd"]), 2 * diffusion / cv
    return {
        "lambda": length_scale,
        "xi": xi,
        "w": w,
        "by_formulas": first_mode_of_paper(results, length_scale, xi, w),
        "frequency": abs(np.arctan(mode["multiplier_imag"] / mode["multiplier_real"])),
    }


def smooth_cables(results: Results) -> pd.DataFrame:
    """A row for the leading mode of each cable at its onset, with NaN if none was found."""
    modes = results.summary(SMOOTH).drop_duplicates("run")
    kept = [TAU, "dx", "length", "onset", "di", "wavelength", "wavelength_error", "drift"]
    rows = [{**mode[kept], **_at_onset(results, mode)} for _, mode in modes.iterrows()]
    return with_roles(pd.DataFrame(rows))


def resting_wavelength(data: xr.Dataset) -> tuple[int, float]:
    """The nodes at rest at the end of a run, and twice their mean spacing."""
    x = nodes_at_rest(data, data["beat"].values[-1])
    return x.size, 2 * float(np.diff(x).mean()) if x.size > 1 else np.nan


def _at_end(results: Results, data: xr.Dataset) -> dict[str, float | str]:
    last, x = data.isel(beat=-1), data["x"].values
    tau, dx = last[TAU].item(), round(x[1], 9)
    # The DIs of the last beat alternate along the cable, but their sum with the APD is the BCL.
    di = last["bcl"].item() - (last["apd"] / (1 + last["a"])).mean().item()
    at_rest, wavelength = resting_wavelength(data)
    return {
        TAU: tau,
        "dx": dx,
        "length": round(x[-1], 9),
        **{name: last[name].item() for name in ("beat", "regime", "nodes")},
        "at_rest": at_rest,
        "wavelength": wavelength,
        "lambda_as_paced": conduction_at(_curve(results, tau, dx), di)[1],
    }


def discontinuous_cables(results: Results, smooth: pd.DataFrame) -> pd.DataFrame:
    """A row for the end of each run. Its Λ is that of the `smooth` series, at the onset."""
    folders = sorted(results.of(JUMPS).glob("runs/[0-9]*"))
    cables = with_roles(pd.DataFrame([_at_end(results, alternans.load(f)) for f in folders]))
    short = results.summary(AMPLITUDE)[[TAU, "c_max", "a_max"]]
    onsets = smooth.loc[smooth["role"] != LONGER, [TAU, "dx", "lambda"]]
    return cables.merge(onsets, how="left").merge(short, how="left")


def far_cables(results: Results) -> pd.DataFrame:
    """A row for each τ of the two longest cables, with its first mode and its jumps."""
    modes = results.summary(FAR_SMOOTH).drop_duplicates("run")[
        [TAU, "onset", "wavelength", "drift"]
    ]
    ends = results.summary(FAR_JUMPS).drop_duplicates("run", keep="last")
    jumps = ends.assign(jumps=2 * (ends["x2"] - ends["x1"]))[[TAU, "jumps"]]
    return modes.merge(jumps, how="outer")
