"""The demonstration data sets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gofcore import checks
from gofcore.installation import DASHBOARD_FOLDER

DATA_FOLDER = DASHBOARD_FOLDER / "data"


@dataclass(frozen=True)
class Demo:
    """A data set, with the column and model to start from. `label` names that column's axis."""

    key: str
    title: str
    description: str
    credit: str
    column: str
    label: str
    model: str = "normal"
    reading: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The keywords of `read_sample` that the column needs, and the file does not make evident."""

    @property
    def unit(self) -> str:
        """What the label has in brackets."""
        return self.label.partition("(")[2].rstrip(")")

    @property
    def path(self) -> Path:
        """The CSV file."""
        return DATA_FOLDER / f"{self.key}.csv"


_DEMOS = (
    Demo(
        "faithful",
        "Old Faithful geyser",
        "272 waiting times between eruptions, in whole minutes. They have two modes.",
        "Azzalini and Bowman (1990); Härdle (1991)",
        "waiting",
        "waiting time (minutes)",
    ),
    Demo(
        "galaxies",
        "Galaxy velocities",
        "Velocities of 82 galaxies. How many clusters do they form?",
        "Postman, Huchra and Geller (1986); Roeder (1990)",
        "velocity_km_s",
        "velocity (km/s)",
        "normal_mixture(k=3)",
    ),
    Demo(
        "michelson",
        "Michelson's speed of light",
        "100 measurements from five experiments in 1879, to the nearest 10 km/s. Close to normal.",
        "Michelson (1882); Stigler (1977)",
        "speed_km_s",
        "speed of light (km/s)",
    ),
    Demo(
        "air_conditioning",
        "Air-conditioning failures",
        "24 times between failures in one aircraft: a small sample for the exponential.",
        "Proschan (1963); Cox and Snell (1981)",
        "hours",
        "time between failures (hours)",
        "exponential",
    ),
    Demo(
        "coal_disasters",
        "Coal-mine disasters",
        "190 intervals between disasters in British mines. One is a rounded 0.",
        "Jarrett (1979); Hand et al. (1994)",
        "days",
        "interval (days)",
        "gamma",
    ),
    Demo(
        "randu",
        "RANDU random numbers",
        "400 triples from a notoriously bad generator, whose margins still look uniform.",
        "David Donoho",
        "x",
        "x",
        "uniform(low=0, high=1)",
    ),
    Demo(
        "dax_returns",
        "DAX daily returns",
        "1,859 daily log returns, 1991 to 1998, with heavy tails and 73 exact zeros.",
        "Erste Bank AG",
        "log_return",
        "daily log return",
        "student_t",
    ),
    Demo(
        "rivers",
        "River lengths",
        "Lengths of 141 North American rivers: skewed, and good for comparing families.",
        "World Almanac (1975)",
        "length_miles",
        "length (miles)",
        "lognormal",
    ),
    Demo(
        "port_pirie",
        "Port Pirie sea levels",
        "65 annual maxima of the sea level. Is the Gumbel enough, or does it take the GEV?",
        "Tawn (1993)",
        "max_level_m",
        "annual maximum sea level (m)",
        "gumbel",
    ),
    Demo(
        "discoveries",
        "Great discoveries",
        "Discoveries in each year from 1860 to 1959. Poisson, or negative binomial?",
        "World Almanac (1975)",
        "discoveries",
        "discoveries a year",
        "poisson",
    ),
    Demo(
        "danish_fire",
        "Danish fire losses",
        "2,167 losses of at least a million kroner, with a Pareto-like tail.",
        "Embrechts, Klüppelberg and Mikosch (1997)",
        "loss_million_dkk",
        "loss (million kroner)",
        "pareto",
    ),
    Demo(
        "generator_fans",
        "Generator fans (censored)",
        "Hours of service of 70 fans. Only 12 had failed; the other 58 were still running.",
        "Nelson (1982)",
        "hours",
        "time to failure (hours)",
        "weibull",
    ),
    Demo(
        "salinity_tolerance",
        "Salinity tolerance (intervals)",
        "The salinity that 108 river species tolerate. Most are known only between two limits, "
        "or above one.",
        "Kefford et al. (2007)",
        "left",
        "salinity tolerance (mS/cm)",
        "lognormal",
    ),
    Demo(
        "channing_house",
        "Channing House (late entry)",
        "Ages of 457 residents of a retirement home at death or leaving. Nobody who died before "
        "moving in could be counted.",
        "Hyde (1980)",
        "exit_months",
        "age at death (months)",
        "weibull",
        {"truncated": ("entry_months", None)},
    ),
    Demo(
        "iris",
        "Iris petals (groups)",
        "Petal lengths of 150 irises. As a whole they are not normal: they mix three species.",
        "Anderson (1935); Fisher (1936)",
        "petal_length_cm",
        "petal length (cm)",
    ),
    Demo(
        "warp_breaks",
        "Warp breaks (counts in groups)",
        "Breaks on 54 looms, given wool and tension. Poisson, or negative binomial?",
        "Tippett (1950)",
        "breaks",
        "breaks a loom",
        "poisson",
        {"given": ["wool", "tension"]},
    ),
    Demo(
        "lake_huron",
        "Lake Huron (a series)",
        "The lake's level from 1875 to 1972. It falls, and each year resembles the one before.",
        "Brockwell and Davis (1991)",
        "level_ft",
        "level (feet)",
    ),
    Demo(
        "penguins",
        "Penguin flippers (two samples)",
        "Flipper lengths of 146 Adélie penguins. Do the sexes differ? Do the three islands?",
        "Gorman, Williams and Fraser (2014)",
        "flipper_length_mm",
        "flipper length (mm)",
    ),
)
DEMOS = {demo.key: demo for demo in _DEMOS}
DEFAULT_DEMO = "faithful"


def demo_file(name: str) -> Path:
    """Return the path of a data set that comes with gofcore, such as ``"faithful"``.

    Examples
    --------
    >>> import gofcore as gof
    >>> gof.demo_file("rivers").name
    'rivers.csv'
    """
    return DEMOS[checks.choice("demo", name, DEMOS)].path
