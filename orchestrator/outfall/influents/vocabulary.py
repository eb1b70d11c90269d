"""What headings call the quantities and their units: in lower case, without blanks, accents or signs."""

# ruff: noqa: RUF001
import re
import unicodedata

ANALYSES = ("COD", "BOD5", "TSS", "TKN", "TN")
NAMES = {
    "Q": "q qi q0 flow flowrate inflow inflowrate discharge volumetricflow durchfluss zufluss zulauf "
    "zulaufmenge debit debiet caudal vazao portata przeplyw расход 流量",
    "COD": "cod tcod codt codtot codcr chemicaloxygendemand csb dco dqo czv chzt хпк 化学需氧量",
    "BOD5": "bod bod5 cbod cbod5 tbod biochemicaloxygendemand biologicaloxygendemand bsb bsb5 dbo dbo5 bzv "
    "bzv5 bzt5 бпк бпк5 生化需氧量",
    "sBOD": "sbod sbod5 scbod scbod5 solublebod solublebod5 bodsoluble bod5soluble filteredbod filteredbod5 "
    "bodfiltered bod5filtered dissolvedbod",
    "TSS": "tss ss suspendedsolids afs mes sst 悬浮物",
    "TKN": "tkn kjeldahl kjeldahln kjeldahlnitrogen nkj kjn ntk",
    "TN": "tn totaln ntotal ntot totn totalnitrogen nitrogentotal nges ngl 总氮",
    "S_NH": "snh snh4 nh4 nh4n nnh4 nh3 nh3n nhx nhxn ammonium ammonia ammoniumn ammonian ammoniumnitrogen "
    "ammonianitrogen ammoniacalnitrogen amonio 氨氮",
    "S_NO": "sno sno3 no3 no3n nno3 nox noxn nitrate nitraten nitratenitrogen nitratenitrite "
    "nitrateplusnitrite no3no2 no2no3 nitrat",
    "S_O": "so so2 do o2 oxygen dissolvedoxygen",
    "S_ALK": "salk alk alkalinity",
    "temperature": "temperature temp temperatur temperatura temperatuur wassertemperatur температура 水温",
    "time": "time t date datetime timestamp dateandtime datum zeit uhrzeit zeitstempel tijd fecha hora heure "
    "data дата время 日期 时间",
}
# Words that place a column at the inlet, and others that do not change what it is.
INLET = {
    "influent",
    "inf",
    "infl",
    "inlet",
    "in",
    "inflow",
    "raw",
    "crude",
    "incoming",
    "feed",
    "zulauf",
    "entree",
}
WATER = {"water", "wastewater", "sewage"}
FILLERS = {
    *INLET, *WATER, "average", "avg", "mean", "daily", "hourly", "concentration", "conc", "measured", "plant",
    "wwtp", "composite", "lab", "of", "the", "load", "total", "tot",
}  # fmt: skip
ELSEWHERE = re.compile(
    r"effl|\beff\b|outlet|outflow|\bout\b|final|treated|settled|sludge|aeration|tank|ablauf|sortie"
)
WEATHER = re.compile(r"humid|wind|atmosph|visib|dew|\bair\b|(?:max|min)\w*\W*temp")
TIMELIKE = re.compile(r"time|date|stamp|epoch|zeit|datum|elapsed")
# Headings of the parts of a date, in the order of their size.
PARTS = {
    "year": "year yr yyyy jahr",
    "month": "month mon monat",
    "d": "day days d tag tage",
    "h": "hour hours h hr hrs stunde stunden",
    "min": "minute minutes min mins",
    "s": "second seconds s sec secs",
}
UNITS = {
    **{unit: PARTS[unit] for unit in ("d", "h", "min", "s")},
    "ms": "ms milliseconds",
    "m3/d": "m3d m3day m3j m3dia m3tag cmd м3сут",
    "m3/h": "m3h m3hr m3hour m3u cmh м3ч",
    "m3/min": "m3min",
    "m3/s": "m3s m3sec cumecs cms",
    "L/s": "ls lsec lps",
    "L/min": "lmin lpm",
    "L/d": "ld lday",
    "L/h": "lh lhr",
    "Mgal/d": "mgd mgald mgalday",
    "gal/d": "gpd",
    "gal/min": "gpm",
    "ft3/s": "cfs",
    "g/m3": "gm3 mgl mgdm3 ppm мгл мгдм3",
    "kg/m3": "kgm3 gl",
    "mg/m3": "mgm3 ugl μgl ppb",
    "mol/m3": "molm3 molem3 mmoll meql eqm3",
    "kg/d": "kgd kgday",
    "lb/d": "lbd lbday lbsd lbsday ppd",
    "degC": "c degc oc celsius degreesc degreescelsius",
    "degF": "f degf fahrenheit degreesf",
}


def plain(text: str) -> str:
    """In lower case and without accents, with subscripts and wide letters made ordinary."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return text.lower()


def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text))


def by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {spelling: name for name, spellings in table.items() for spelling in spellings.split()}


QUANTITY_OF, PART_OF, UNIT_OF = by_spelling(NAMES), by_spelling(PARTS), by_spelling(UNITS)
FOREIGN_WORDS = [word for word in (*QUANTITY_OF, "м3/", "мг/") if not word.isascii()]
