import pytest
import QuantLib as ql

from xlratesuite.market.index import INDICES, find_index, fixing_name, lacks_tenor

SPELLINGS = {
    "EURIBOR 3M": "E3M|EUR003M|EUR-EURIBOR-3M|3M Euribor|Euribor 3 mois|EURIB3M|euribor_3m|3MEURIBOR|"
    "3-month EURIBOR|EUR003M Index|EUR 3M EURIBOR|Euribor\u00a03M",
    "EURIBOR 12M": "Euribor 1Y|EURIBOR 1 an|EUR012M|E12M|12 months Euribor",
    "ESTR": "€STR|ESTER|eur-estr|EUR-EuroSTR-OIS Compound|ESTR O/N|€STR capitalisé",
    "SOFR": "USD-SOFR|sofr|SOFR 1D|USD SOFR OIS",
    "TERM SOFR 3M": "TSFR3M|CME Term SOFR 3M|3M Term SOFR|USD-SOFR-3M|SOFR Term 3 months",
    "SONIA": "GBP-SONIA",
    "SARON": "CHF-SARON",
    "TONA": "TONAR|JPY-TONA",
    "EONIA": "Eonia",
    "LIVRET A": "Livret A|livret_a",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    assert [one for one in SPELLINGS[name].split("|") if find_index(one) is not INDICES[name]] == []


@pytest.mark.parametrize(
    "spelling", ["", "FIXED", "EURIBOR", "EURIBOR 9M", "USD-EURIBOR-3M", "LIBOR 3M", "EUR", "EURIBOR 3M + 1"]
)
def test_what_is_not_known_is_not_guessed(spelling):
    assert find_index(spelling) is None


def test_a_tenor_written_apart():
    assert find_index("Euribor", "6 mois") is find_index("EURIBOR", "6") is INDICES["EURIBOR 6M"]
    assert find_index("ESTR", "ON") is INDICES["ESTR"]
    assert find_index("EURIBOR 3M", "6M") is None
    assert lacks_tenor("eur-euribor") and not lacks_tenor("SOFR")
    assert fixing_name("e3m") == "EURIBOR 3M" and fixing_name("Stibor-3m") == fixing_name("STIBOR 3M")


@pytest.mark.parametrize(
    ("name", "peer"),
    [("ESTR", ql.Estr), ("EURIBOR 6M", ql.Euribor6M), ("SOFR", ql.Sofr), ("SONIA", ql.Sonia)],
)
def test_conventions_are_quantlibs(name, peer):
    index, peer = INDICES[name], peer()
    assert (index.currency, index.fixing_lag) == (peer.currency().code(), peer.fixingDays())
    assert index.day_count[-3:] in peer.dayCounter().name()
