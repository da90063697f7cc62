"""What a reader must not find in a results folder.

Run `python tests/reference/results_folder.py results` to check every study in a folder, or name
one study's own. It reads only what is published, and shares no rule with the code that wrote it.
A feature that adds a column with an interval, or a part of the report, adds its rule here.
"""

import json
import math
import re
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import yaml

from contagio.io.catalogue import CATALOGUE

SIGNED = (
    r".*(difference|excess|z_score|slope|intercept|assortativity|modularity|correlation|prcc)"
    r"|first_order|total|degree_third_moment|.*growth.*|.*change.*|explained"
)
SHARES = (
    r".*(share|probability|attack_rate|prevalence|_outbreak|fraction|clustering|transitivity)"
    r"|largest_domain|fade_outs_per_epidemic|transmissibility|performance|fitness"
)
NODE_COUNTS = (
    r"(major_)?(final_\w+|peak_infected|infected|adopters|[SEIR])|endemic_\w+|ever_infected"
    r"|index_adopters|bilinguals|actors|initiators|refusers|cluster_size|carriers|largest_component"
)
TIMES = r"major_peak_time|major_duration|time_in_force_(?!.*_difference$).+"
RUN_SECTIONS = ("simulations", "rankings", "mean_field", "fits", "sensitivity")
UNREADABLE = r"(?i:\bnan\b)|<NA>|\bNone\b(?! of)|\binf\b|\de\+\d|\{[\w.-]+: "


class Element:
    def __init__(self, tag, attributes=()):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    def text(self):
        if self.tag in ("script", "style", "pre"):
            return ""
        parts = (each if isinstance(each, str) else each.text() for each in self.children)
        return " ".join(" ".join(parts).split())

    def elements(self):
        return [each for each in self.children if isinstance(each, Element)]

    def find(self, tag=None, kind=None):
        found = []
        for each in self.elements():
            kinds = [None, *each.attributes.get("class", "").split()]
            found += [each] * (tag in (None, each.tag) and kind in kinds) + each.find(tag, kind)
        return found


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("page")]

    def handle_starttag(self, tag, attrs):
        self.open[-1].children.append(element := Element(tag, attrs))
        if tag not in ("br", "img", "input", "link", "meta"):
            self.open.append(element)

    def handle_endtag(self, tag):
        if self.open[-1].tag == tag:
            self.open.pop()

    def handle_data(self, data):
        self.open[-1].children.append(data)


def read_page(path):
    parser = _Parser()
    parser.feed(path.read_text("utf-8"))
    return parser.open[0].find("main")[0]


def _limits(name, nodes, until=math.inf):
    if re.fullmatch(TIMES, name):
        return 0, until
    if name.endswith("_difference"):
        low, high = _limits(name.removesuffix("_difference"), nodes)
        return low - high, high - low
    if re.fullmatch(r".*(assortativity|modularity|correlation|prcc)", name):
        return -1, 1
    if re.fullmatch(SIGNED, name):
        return -math.inf, math.inf
    if re.fullmatch(SHARES, name):
        return 0, 1
    return 0, nodes if re.fullmatch(NODE_COUNTS, name) else math.inf


def _differences(study):
    """The names that a study gives to differences. A join may put a table's name in front."""
    steps = [step for each in study.get("analyses", {}).values() for step in each["steps"]]
    return tuple(step["difference"]["as"] for step in steps if "as" in step.get("difference", ()))


def _of_table(frame, sizes, signed, is_derived, until):
    nodes = math.inf
    if "network" in frame:
        nodes = frame["network"].map(sizes).astype(float).fillna(math.inf)
    for name in (each[:-4] for each in frame if each.endswith("_low")):
        if f"{name}_high" not in frame or name not in frame:
            continue
        value, low, high = (frame[name + end].astype(float) for end in ("", "_low", "_high"))
        lowest, highest = (
            (-math.inf, math.inf) if name.endswith(signed) else _limits(name, nodes, until)
        )
        slack = 1e-6 * value.abs() + 1e-9
        wrong = (low < lowest - slack) | (high > highest + slack)
        if is_derived:
            # A sum of shares, say, is not what its name suggests.
            wrong &= (value >= lowest - slack) & (value <= highest + slack)
        wrong |= low > high + slack
        if wrong.any():
            at = wrong.idxmax()
            yield (
                f"{name} has an impossible interval in {wrong.sum()} of {len(frame)} rows, "
                f"such as {value[at]:.4g} ({low[at]:.4g} to {high[at]:.4g})"
            )
    for name in frame.columns.intersection(["status", "note", "computed", "published"]):
        if frame[name].dropna().astype(str).str.contains(r"\bnan\b", case=False).any():
            yield f"{name} says nan"
    if "status" in frame and (frame["status"] == "failed").any():
        yield "a row failed"


def _of_tables(folder, study):
    def read(path):
        return pd.read_csv(path, keep_default_na=False, na_values=[""], low_memory=False)

    networks = folder / "tables" / "networks.csv"
    sizes = {}
    if networks.is_file():
        frame = read(networks)
        sizes = frame.filter(regex="^nodes(_high)?$").max(axis=1).groupby(frame["network"]).max()
    for path in [*sorted(folder.glob("tables/*.csv")), folder / "claims.csv"]:
        entry = study.get("simulations", {}).get(path.stem, {})
        is_varied = "until" in str([entry.get("sweep"), entry.get("scenarios")])
        until = math.inf if is_varied else entry.get("until") or math.inf
        is_derived = path.stem in study.get("analyses", ())
        for fault in _of_table(read(path), sizes, _differences(study), is_derived, until):
            yield f"{path.name}: {fault}"


def _says_something(element):
    """Whether it shows a result or a reason, and not just links or the labels of rows."""
    if tables := element.find("tbody"):
        cells = [cell for body in tables for cell in body.find("td")]
        return any(
            c.text() not in ("", "–") and "label" not in c.attributes.get("class", "")
            for c in cells
        )
    return element.tag == "figure" or (
        bool(element.text()) and element.attributes.get("class") != "files"
    )


def _of_page(path):
    page = read_page(path)
    for found in re.finditer(UNREADABLE, text := page.text()):
        yield f"says “{text[max(found.start() - 30, 0) : found.end() + 10]}”"
    for value, high in re.findall(r"([\d.]+)% \(\S+% to ([\d,.]+)%\)", text):
        if float(value) <= 100 < float(high.replace(",", "")):
            yield f"gives {value}% an interval up to {high}%"
    parts = page.elements()
    for at, heading in enumerate(parts):
        if heading.tag in ("h2", "h3"):
            ends = (i for i in range(at + 1, len(parts)) if parts[i].tag in ("h2", heading.tag))
            section = parts[at + 1 : next(ends, None)]
            if heading.attributes.get("id") == "tables":
                section = [each for each in section if each.tag == "h3"]
            if not any(map(_says_something, section)):
                yield f"“{heading.text()}” is empty, and does not say why"
    for card in page.find(kind="card"):
        if not card.find("span")[0].text():
            yield f"the card of “{card.find('b')[0].text()}” is empty, and does not say why"
    anchors = {f"#{each.attributes.get('id')}" for each in page.find()}
    for each in page.find("a") + page.find("img"):
        target = each.attributes.get("href") or each.attributes["src"]
        # A study's folder may be sent without the index.
        is_file = target not in (*anchors, "../index.html") and not target.startswith("data:")
        if is_file and not (path.parent / unquote(target)).is_file():
            yield f"links to {target}, which is not there"


def _numbers_in(value):
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return {number for item in items for number in _numbers_in(item)}
    return {value} if isinstance(value, int | float) else set()


def _of_methods(folder, study, provenance, methods):
    sentences = dict(re.findall(r"In “([^”]+)”, (.*?)(?=In “|All other settings|$)", methods))
    absent = set(study.get("networks", ())) - set(provenance["networks"])
    for section in RUN_SECTIONS:
        for name, entry in study.get(section, {}).items():
            has_run, sentence = (folder / "tables" / f"{name}.csv").is_file(), sentences.get(name)
            sentence = None if sentence and sentence.startswith("nothing was run") else sentence
            if has_run != bool(sentence):
                yield (
                    f"Methods leaves out “{name}”"
                    if has_run
                    else f"Methods describes “{name}”, which did not run"
                )
            if not sentence:
                continue
            sentence = sentence.split(". ")[0]
            if any(f"“{each}”" in sentence for each in absent) or (
                absent and "on each network" in sentence
            ):
                yield f"Methods puts “{name}” on a network that is absent"
            source = entry.get("fitted")
            fit = (
                study["fits"][source["from"] if isinstance(source, dict) else source]
                if source
                else {}
            )
            for key in set(fit.get("parameters", ())) & set(entry):
                stated = rf"with (?:[^;(]*, )?{key.replace('_', ' ')}(?: \w)? {entry[key]}\b"
                if re.search(stated, sentence):
                    yield f"Methods gives “{name}” the {key} that its fit replaced"


def _of_sentences(folder, study, provenance, page):
    yield from _of_methods(folder, study, provenance, page.find(kind="methods")[0].text())
    findings = study.get("findings", [])
    findings = [findings] if isinstance(findings, str) else findings
    # The standard sentences on an entry may begin in any way.
    findings = [each for each in findings if isinstance(each, str) or "entry" in each]
    findings = [each if isinstance(each, str) else "" for each in findings]
    openings = [" ".join(each.split()).partition("{")[0] for each in findings]
    shown = provenance["findings"]
    is_whole = set(study.get("networks", ())) == set(provenance["networks"])
    is_whole &= set(study.get("fits", ())) <= set(provenance["entries"])
    # A study of counts alone has nothing to say without them.
    if (not shown and provenance["entries"]) or (
        openings and is_whole and not shown[0].startswith(openings[0])
    ):
        yield "the first finding is left out"
    claimed = [[each.get("published"), each.get("between")] for each in study.get("claims", [])]
    known = _numbers_in([[study.get(each) for each in ("networks", *RUN_SECTIONS)], claimed])
    for finding, opening in zip(findings, openings, strict=True):
        if any(each.startswith(opening) for each in shown):
            for size in re.findall(
                r"\b\d{1,3}(?:,000)+\b", re.sub(r"\{.*?\}", "", finding, flags=re.DOTALL)
            ):
                if int(size.replace(",", "")) not in known:
                    yield f"a finding names {size}, which is no setting of this run"
    used = set(provenance["inputs"].values())
    authors = {each.credit: re.match(r"\w+ et al\.", each.credit) for each in CATALOGUE.values()}
    credited = {
        a[0] for each in CATALOGUE.values() if each.sha256 in used and (a := authors[each.credit])
    }
    lead = " ".join([*(each.text() for each in page.find(kind="lead")), *shown])
    for author in {each[0] for each in authors.values() if each} - credited:
        if author in lead and is_whole:
            yield f"credits the data of {author}, which this run did not read"


def faults_of_study(folder):
    provenance = json.loads((folder / "provenance.json").read_text())
    study = yaml.safe_load((folder / "study.yaml").read_text("utf-8"))
    report = folder / "report.html"
    return [
        *_of_tables(folder, study),
        *(f"report.html: {each}" for each in _of_page(report)),
        *(
            f"report.html: {each}"
            for each in _of_sentences(folder, study, provenance, read_page(report))
        ),
        *(f"a warning that the study does not expect: {each}" for each in provenance["warnings"]),
    ]


def faults(folder):
    """Of one study's folder, or of a results folder with its index and all its studies."""
    if (folder / "provenance.json").is_file():
        return faults_of_study(folder)
    studies = sorted(path.parent for path in folder.glob("*/provenance.json"))
    if not studies:
        return [f"{folder} holds no study"]
    found = [f"{each.name}: {fault}" for each in studies for fault in faults_of_study(each)]
    return found + [f"index.html: {each}" for each in _of_page(folder / "index.html")]


if __name__ == "__main__":
    found = [fault for each in sys.argv[1:] or ["results"] for fault in faults(Path(each))]
    print(*found, f"{len(found)} faults", sep="\n")
    sys.exit(bool(found))
