"""Open Source Risk Engine as a peer: its input files for a book of euro swaps, and a run of them.

It brings its own QuantLib, so it runs in another interpreter: `pip install open-source-risk-engine` in a
virtual environment, and name that environment's Python in ORE_PYTHON.
"""

import csv
import datetime
import os
import subprocess
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

PYTHON = os.environ.get("ORE_PYTHON", sys.executable)
INDICES = {2: "EUR-EURIBOR-6M", 4: "EUR-EURIBOR-3M"}
# A run's CPU time leaves out the start of Python and the loading of the library.
_RUN = """
import time, ORE
settings = ORE.Parameters()
settings.fromFile("ore.xml")
start = time.process_time()
app = ORE.OREApp(settings, False)
app.run()
print(time.process_time() - start, *app.getErrors(), sep="\\n")
"""


@dataclass(frozen=True)
class Case:
    """One curve, Hull-White, and one hazard rate for all names. `swaps` are rows of our trade table."""

    swaps: list[dict[str, object]]
    today: datetime.date
    discounts: Mapping[datetime.date, float]
    reversion: float
    volatility: float
    hazard: float
    lgd: float
    years: int  # the dates are a year apart
    paths: int


def installed() -> bool:
    return subprocess.run([PYTHON, "-c", "import ORE"], capture_output=True, check=False).returncode == 0


def _xml(tag: str, *children: str, **fields: object) -> str:
    """An element that holds these elements, then one for each field. A tag may carry attributes."""
    inner = [*children, *(_xml(name, escape(str(value))) for name, value in fields.items())]
    return f"<{tag}>{''.join(inner)}</{tag.split()[0]}>"


def _each(tag: str, values: Iterable[object]) -> str:
    return "".join(_xml(tag, str(value)) for value in values)


def _parameters(tag: str, values: Mapping[str, object]) -> str:
    return _xml(tag, *(_xml(f'Parameter name="{name}"', str(value)) for name, value in values.items()))


def _swap(row: Mapping[str, object]) -> str:
    def leg(kind: str, pays: bool, frequency: object, day_count: str, coupons: str) -> str:
        rules = _xml(
            "Rules",
            StartDate=row["start"],
            EndDate=row["maturity"],
            Tenor=f"{12 // frequency}M",
            Calendar="NullCalendar",
            Convention="U",
            Rule="Backward",
        )
        notionals = _xml("Notionals", Notional=row["notional"])
        terms = {"LegType": kind, "Payer": pays, "Currency": "EUR", "PaymentConvention": "U"}
        return _xml("LegData", notionals, _xml("ScheduleData", rules), coupons, DayCounter=day_count, **terms)

    pays, floating = row["direction"] == "payer", row["float_frequency"]
    fixed_coupons = _xml("FixedLegData", _xml("Rates", Rate=row["rate"]))
    float_coupons = _xml("FloatingLegData", Index=INDICES[floating], FixingDays=0)
    return _xml(
        f'Trade id="{row["id"]}"',
        _xml("TradeType", "Swap"),
        _xml("Envelope", CounterParty=row["counterparty"], NettingSetId=row["netting_set"]),
        _xml(
            "SwapData",
            leg("Fixed", pays, row["fixed_frequency"], "30/360", fixed_coupons),
            leg("Floating", not pays, floating, "A360", float_coupons),
        ),
    )


def _market(case: Case, names: list[str]) -> dict[str, str]:
    discounts = {f"DISCOUNT/RATE/EUR/EUR/{date}": value for date, value in case.discounts.items()}
    credit = {"HAZARD_RATE/RATE/ALL/SR/EUR/50Y": case.hazard, "RECOVERY_RATE/RATE/ALL/SR/EUR": 1 - case.lgd}
    hazard, recovery = credit
    segment = _xml("Direct", _xml("Quotes", _each("Quote", discounts)), Type="Discount")
    curve = _xml(
        "YieldCurve",
        _xml("Segments", segment),
        CurveId="EUR",
        CurveDescription="",
        Currency="EUR",
        DiscountCurve="",
        InterpolationVariable="Discount",
        InterpolationMethod="LogLinear",
        YieldCurveDayCounter="A365",
    )
    default = _xml(
        "DefaultCurve",
        _xml("Quotes", Quote=hazard),
        CurveId="ALL",
        CurveDescription="",
        Currency="EUR",
        Type="HazardRate",
        DiscountCurve="",
        DayCounter="A365",
        RecoveryRate=recovery,
        Conventions="CDS",
    )
    cds = _xml(
        "CDS",
        Id="CDS",
        SettlementDays=0,
        Calendar="NullCalendar",
        Frequency="Quarterly",
        PaymentConvention="U",
        Rule="Forward",
        DayCounter="A360",
        SettlesAccrual="true",
        PaysAtDefaultTime="true",
    )
    # The model's builder asks for swaptions and their swap index, though it calibrates nothing here.
    swaptions = _xml(
        "SwaptionVolatility",
        CurveId="VOLS",
        CurveDescription="",
        Dimension="ATM",
        VolatilityType="Normal",
        Extrapolation="Flat",
        DayCounter="A365",
        Calendar="TARGET",
        BusinessDayConvention="F",
        OptionTenors="1Y,2Y",
        SwapTenors="1Y,2Y",
        ShortSwapIndexBase="EUR-CMS-1Y",
        SwapIndexBase="EUR-CMS-1Y",
    )
    vols = {f"SWAPTION/RATE_NVOL/EUR/{i}Y/{j}Y/ATM": case.volatility for i in (1, 2) for j in (1, 2)}
    fixed = {"FixedFrequency": "Annual", "FixedConvention": "MF", "FixedDayCounter": "30/360"}
    swap = _xml("Swap", Id="SWAP", FixedCalendar="TARGET", **fixed, Index=INDICES[2])
    own = "Yield/EUR/EUR"
    today = _xml(
        "TodaysMarket",
        _xml('Configuration id="default"'),
        _xml('SwapIndexCurves id="default"', _xml('SwapIndex name="EUR-CMS-1Y"', Discounting=INDICES[2])),
        _xml(
            'SwaptionVolatilities id="default"',
            _xml('SwaptionVolatility currency="EUR"', "SwaptionVolatility/EUR/VOLS"),
        ),
        _xml('DiscountingCurves id="default"', _xml('DiscountingCurve currency="EUR"', own)),
        _xml(
            'IndexForwardingCurves id="default"',
            *(_xml(f'Index name="{one}"', own) for one in INDICES.values()),
        ),
        _xml(
            'DefaultCurves id="default"',
            *(_xml(f'DefaultCurve name="{one}"', "Default/EUR/ALL") for one in names),
        ),
    )
    past = [case.today - datetime.timedelta(days) for days in range(200)]
    fixing = case.swaps[0]["fixing"]
    return {
        "market.txt": "\n".join(
            f"{case.today} {name} {value!r}" for name, value in (discounts | credit | vols).items()
        ),
        "fixings.txt": "\n".join(f"{day} {index} {fixing}" for day in past for index in INDICES.values()),
        "curves.xml": _xml(
            "CurveConfiguration",
            _xml("YieldCurves", curve),
            _xml("DefaultCurves", default),
            _xml("SwaptionVolatilities", swaptions),
        ),
        "conventions.xml": _xml(
            "Conventions", cds, swap, _xml("SwapIndex", Id="EUR-CMS-1Y", Conventions="SWAP")
        ),
        "today.xml": today,
    }


def _simulation(case: Case) -> str:
    def constant(tag: str, value: float) -> str:
        terms = {"Calibrate": "N", f"{tag}Type": "HullWhite", "ParamType": "Constant", "TimeGrid": ""}
        return _xml(tag, InitialValue=value, **terms)

    model = _xml(
        'LGM ccy="EUR"',
        constant("Volatility", case.volatility),
        constant("Reversion", case.reversion),
        _xml("ParameterTransformation", ShiftHorizon=0, Scaling=1),
        CalibrationType="None",
    )
    euro, tenors = _xml("Currencies", Currency="EUR"), "3M,6M,1Y,2Y,3Y,4Y,5Y,7Y,10Y,12Y,15Y,20Y,25Y,30Y"
    return _xml(
        "Simulation",
        _xml(
            "Parameters",
            Grid=f"{case.years},1Y",
            Calendar="NullCalendar",
            DayCounter="A365",
            Sequence="SobolBrownianBridge",
            Seed=1,
            Samples=case.paths,
        ),
        _xml(
            "CrossAssetModel",
            euro,
            _xml("InterestRateModels", model),
            DomesticCcy="EUR",
            BootstrapTolerance=1e-4,
            Discretization="Exact",
            InstantaneousCorrelations="",
        ),
        _xml(
            "Market",
            euro,
            _xml(
                "YieldCurves",
                _xml("Configuration", Tenors=tenors, Interpolation="LogLinear", Extrapolation="Y"),
            ),
            _xml("Indices", _each("Index", INDICES.values())),
            _xml("AggregationScenarioDataCurrencies", Currency="EUR"),
            BaseCurrency="EUR",
        ),
    )


def _engines(model: str, engine: str, settings: Mapping[str, object]) -> str:
    parameters = _parameters("EngineParameters", settings)
    product = _xml('Product type="Swap"', parameters, Model=model, ModelParameters="", Engine=engine)
    return _xml("PricingEngines", product)


def _files(case: Case, regression: bool) -> dict[str, str]:
    sets = dict.fromkeys(row["netting_set"] for row in case.swaps)
    setup = {
        "asofDate": case.today,
        "inputPath": ".",
        "outputPath": ".",
        "logFile": "log.txt",
        "logMask": 3,
        "marketDataFile": "market.txt",
        "fixingDataFile": "fixings.txt",
        "implyTodaysFixings": "N",
        "curveConfigFile": "curves.xml",
        "conventionsFile": "conventions.xml",
        "marketConfigFile": "today.xml",
        "pricingEnginesFile": "engines.xml",
        "portfolioFile": "swaps.xml",
        "observationModel": "Disable",  # its fastest
        "nThreads": 1,
    }
    simulation = {
        "active": "Y",
        "simulationConfigFile": "simulation.xml",
        "pricingEnginesFile": "engines.xml",
        "baseCurrency": "EUR",
        "amc": "Y" if regression else "N",
        "amcTradeTypes": "Swap",
        "amcPricingEnginesFile": "regression.xml",
    }
    xva = {
        "active": "Y",
        "csaFile": "sets.xml",
        "baseCurrency": "EUR",
        "exposureProfiles": "N",
        "exposureProfilesByTrade": "N",
        "cva": "Y",
    }
    training = {
        "Training.Sequence": "MersenneTwisterAntithetic",
        "Training.Seed": 2,
        "Training.Samples": case.paths,
        "Training.BasisFunction": "Monomial",
        "Training.BasisFunctionOrder": 4,
        "Pricing.Sequence": "SobolBrownianBridge",
        "Pricing.Seed": 3,
        "Pricing.Samples": 0,
        "BrownianBridgeOrdering": "Steps",
        "SobolDirectionIntegers": "JoeKuoD7",
        "MinObsDate": "true",
    }
    analytics = _parameters('Analytic type="simulation"', simulation), _parameters('Analytic type="xva"', xva)
    return _market(case, list(dict.fromkeys(str(row["counterparty"]) for row in case.swaps))) | {
        "ore.xml": _xml("ORE", _parameters("Setup", setup), _xml("Analytics", *analytics)),
        "swaps.xml": _xml("Portfolio", *map(_swap, case.swaps)),
        "sets.xml": _xml(
            "NettingSetDefinitions",
            *(_xml("NettingSet", NettingSetId=one, ActiveCSAFlag="false") for one in sets),
        ),
        "simulation.xml": _simulation(case),
        "engines.xml": _engines("DiscountedCashflows", "DiscountingSwapEngine", {}),
        "regression.xml": _engines("CrossAssetModel", "AMC", training),
    }


def run(case: Case, folder: Path, regression: bool) -> tuple[float, float]:
    """CPU seconds and the book's CVA: by repricing on every path, or by American Monte Carlo."""
    for name, text in _files(case, regression).items():
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "xva.csv").unlink(missing_ok=True)
    done = subprocess.run([PYTHON, "-c", _RUN], cwd=folder, check=True, capture_output=True, text=True)
    seconds, *errors = done.stdout.splitlines()
    if not (folder / "xva.csv").exists():
        raise RuntimeError("\n".join([*errors, (folder / "log.txt").read_text(encoding="utf-8")]))
    with (folder / "xva.csv").open(encoding="utf-8") as file:
        sets = [float(row["CVA"]) for row in csv.DictReader(file) if not row["#TradeId"]]
    return float(seconds), float(np.sum(sets))
