"""Published files that `contagio fetch` can download, and where they are kept."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from contagio.base.errors import InputError


@dataclass(frozen=True)
class PublishedFile:
    commit: str
    """On GitHub, as owner/repository/commit."""
    path: str
    """In that commit."""
    sha256: str
    credit: str
    """With its licence, where the publisher states one."""


_SOCIOPATTERNS = "SocioPatterns/sociopatterns/c92d75db116825459a0428811422a9ce39acdc1e"
_THINK_COMPLEXITY = "AllenDowney/ThinkComplexity2/f0417b35ca269e312bf0c950d07fe3c5aa7b3dea"
_GEPHI = "gephi/gephi.github.io/33121dc03cb3b9df171a5100f3bdc94e0c85667a"
_NETWORKIT = "networkit/networkit/17427915b5b8d39fdd602e5247cd96bb8138d79c"
_EPYDEMIX = "epistorm/epydemix-data/333273bad1fe3f666363ad7aeedaf17a412f4b1c"
_PREM = "Prem et al. (2021), as packaged by Epydemix, GPL-3.0"
_UN_AGES = "UN World Population Prospects 2024, as packaged by Epydemix, GPL-3.0"
_SCHOOL = "SocioPatterns, Stehlé et al. (2011) and Gemmetto et al. (2014), CC BY-NC-SA 3.0"

# By their path in the data folder.
CATALOGUE = {
    "contacts/ht2009_contact_list.dat.gz": PublishedFile(
        _SOCIOPATTERNS,
        "assets/data/ht2009_contact_list.dat.gz",
        "43014e65bb8f6aa7d75d36a8ab61279b617bee88197e04a330c4386305ae1738",
        "SocioPatterns, Isella et al. (2011), CC BY-NC-SA 3.0",
    ),
    "contacts/SFHH_tij.dat.gz": PublishedFile(
        _SOCIOPATTERNS,
        "assets/data/SFHH_tij.dat.gz",
        "77de2e3d490e0d2426f55c19bbd8d4255f1d3b39a20820474a88dd15d1aa1556",
        "SocioPatterns, CC0",
    ),
    "contacts/primaryschool.csv.gz": PublishedFile(
        _SOCIOPATTERNS,
        "assets/data/primaryschool.csv.gz",
        "5c93d9f5a61ad44b3c90fb5146d42345ae86dd44d77bc5da2461989d3d547fc9",
        _SCHOOL,
    ),
    "contacts/primaryschool_metadata.txt": PublishedFile(
        _SOCIOPATTERNS,
        "assets/data/primaryschool_metadata.txt",
        "92844d1206ba38825d6ca801563cfc5c0f1c993f3efd012012c21aceaeff4329",
        _SCHOOL,
    ),
    "contacts/sp_school_day1.gexf.gz": PublishedFile(
        _SOCIOPATTERNS,
        "assets/data/sp_school_day1.gexf.gz",
        "926080b8b9eb01bdda698dda7099f018aa47d50f7946a05e10046b554f2983ee",
        _SCHOOL,
    ),
    "social/actor.dat.gz": PublishedFile(
        _THINK_COMPLEXITY,
        "data/actor.dat.gz",
        "918a7ce7e195f77a3eb3018e7c9f3ed3815fc055650f87351571fab309906d3c",
        "Barabási and Albert (1999)",
    ),
    "social/facebook_combined.txt.gz": PublishedFile(
        _THINK_COMPLEXITY,
        "data/facebook_combined.txt.gz",
        "7cc432d08910b3a940ce90f7da94c13aaf048b04724eafcdf3050b28acc49daf",
        "SNAP, McAuley and Leskovec (2012)",
    ),
    "social/CA-GrQc.txt": PublishedFile(
        "Hassan0284/Network-Analysis-Using-Graphs/f5303bcebe8a13226f078ab1a5b757335e4d2d3a",
        "CA-GrQc.txt",
        "db1eade81b60f5ff92b1e2160f51a27efd0c8ff4fc04ae77c4ed11817420b2b1",
        "SNAP, Leskovec et al. (2007)",
    ),
    "mixing/spain_home.csv": PublishedFile(
        _EPYDEMIX,
        "data/Spain/contact_matrices/prem_2021/contacts_matrix_home.csv",
        "e984563d1a3f3585ab1ae477632e5c6fcca5ca45aa7358ea97693cd6f7447506",
        _PREM,
    ),
    "mixing/spain_school.csv": PublishedFile(
        _EPYDEMIX,
        "data/Spain/contact_matrices/prem_2021/contacts_matrix_school.csv",
        "c5deac2c0539aac66ebc5ee2b052af256efa8a835449bbdce9867fed37aeefdc",
        _PREM,
    ),
    "mixing/spain_work.csv": PublishedFile(
        _EPYDEMIX,
        "data/Spain/contact_matrices/prem_2021/contacts_matrix_work.csv",
        "4c97cea1fab8352fb6607a51b8b83f6395f7212edbe0aa5a0a3b0a88c899cf46",
        _PREM,
    ),
    "mixing/spain_community.csv": PublishedFile(
        _EPYDEMIX,
        "data/Spain/contact_matrices/prem_2021/contacts_matrix_community.csv",
        "46ce980b73e7a34102da1e097fca257b42100d83720eedaf0f7b55689d9ed7d2",
        _PREM,
    ),
    "mixing/spain_ages.csv": PublishedFile(
        _EPYDEMIX,
        "data/Spain/demographic/age_distribution.csv",
        "afd4305755117aac797260b4787e78b22ed54b1cc969e5b9d9cfbbde0f18c8d8",
        _UN_AGES,
    ),
    "formats/polblogs.gml.zip": PublishedFile(
        _GEPHI,
        "datasets/polblogs.gml.zip",
        "23c73e57b6f3364bee8a01e390c3ae2758cd0ce54fe9fb2eb82f62d835194016",
        "Adamic and Glance (2005)",
    ),
    "formats/airlines.graphml.zip": PublishedFile(
        _GEPHI,
        "datasets/airlines.graphml.zip",
        "1e2a7a78a0735fbe75b1bac801e6328f81b0040cbd4d93a45c867872292e8e12",
        "Gephi's sample data",
    ),
    "formats/LesMiserables.gexf": PublishedFile(
        _GEPHI,
        "datasets/LesMiserables.gexf",
        "0df8625cc3095c2fcb90e537bf372cca531f88fa973f6b4b4d0b88464de3c30d",
        "Knuth (1993), from Gephi's sample data",
    ),
    "formats/Erdos02.net": PublishedFile(
        "bavla/Nets/7ec138b740b86f4455687eabfc51ba949b5346cf",
        "data/Pajek/bib/Erdos/Erdos02.net",
        "e0e63683c84b9c36adb585dc4f65e6b27fff1702ef31fd9a8c48f992e8e3add4",
        "Batagelj and Mrvar, Pajek data sets",
    ),
    "formats/asoiaf-book1-edges.csv": PublishedFile(
        "mathbeveridge/asoiaf/4003f7928ee65da712e9db44b3df860375d958e5",
        "data/asoiaf-book1-edges.csv",
        "07548679891f9c785ed74c0f8d37e66b166bdc8ba57b0c7da4d790a7d8c3de83",
        "Beveridge",
    ),
    "formats/chesapeake.mtx": PublishedFile(
        _NETWORKIT,
        "input/chesapeake.mtx",
        "5c5e43d4e4a429129426d9261f5ee5e0815cb58b70ebfca3b3e1aa2fa79f7c02",
        "SuiteSparse Matrix Collection",
    ),
    "formats/power.gt": PublishedFile(
        _NETWORKIT,
        "input/power.gt",
        "e5bb07960f87406d970cd32be893b32f58ae725bf570e82911ec7a0dcb1f786c",
        "Watts and Strogatz (1998)",
    ),
    "formats/jazz.graph": PublishedFile(
        _NETWORKIT,
        "input/jazz.graph",
        "8139a37d49b957d9c0bd0a22fb14badbcb8b45a59d5122f6b19c21a28062aaf7",
        "Gleiser and Danon (2003)",
    ),
    "formats/out.arenas-email": PublishedFile(
        "vlivashkin/community-graphs/e282fe406e8b0c7b09a1d0c59af95632b8757b31",
        "konect_graphs/arenas-email/out.arenas-email",
        "1b15191fed1e3eb923e5032a1fe078485c3ee6f70ef88e3645bbcdcdbc9cec22",
        "KONECT, Guimerà et al. (2003)",
    ),
    "mobility/NY_commuting_flows_2011.csv": PublishedFile(
        "scikit-mobility/scikit-mobility/9433d05a4cf7f42144e2e92279098740521493e2",
        "examples/NY_commuting_flows_2011.csv",
        "ba36209bd56388f45967928a20d366c6828c4c72ff89191d73752e37d147cd45",
        "Commuters between New York's counties, as packaged by scikit-mobility, BSD-3-Clause",
    ),
    "epi/Spain_country_level_age_distribution_85.csv": PublishedFile(
        "mobs-lab/mixing-patterns/1a28882617cab97a9578c2af8fd21d9e582e12a2",
        "data/age_distributions/Spain_country_level_age_distribution_85.csv",
        "888fb70cef96d582192da1e229e9b0b8bcff508960066d1e2df44340b124777d",
        "Mistry et al. (2021), Apache-2.0",
    ),
    "epi/flusight-admissions.csv": PublishedFile(
        "cdcepi/FluSight-forecast-hub/92469693f9114523f877d69edd5b9d084e7218ad",
        "target-data/target-hospital-admissions.csv",
        "35d93cdb12dbb7a091d576e0d5b8b239138aebf1f686268a9f0200d73c90509c",
        "CDC FluSight hub, from NHSN, MIT",
    ),
    "epi/italy-covid-national.csv": PublishedFile(
        "pcm-dpc/COVID-19/fc82987b9ebda01fe8e5b59d5667e3e00721edb9",
        "dati-andamento-nazionale/dpc-covid19-ita-andamento-nazionale.csv",
        "30f6a1bd3aa3d99d9072af0e9be8ab23c7cab78e09651e1017b37ae0b97a050b",
        "Dipartimento della Protezione Civile, CC BY 4.0",
    ),
    "epi/influenza_england_1978_school.csv": PublishedFile(
        "epirecipes/Outbreaks.jl/78a0aed19641be1acbdb3c647d777b996d63081b",
        "data/influenza_england_1978_school.csv",
        "ab199b2569e2d71f30eac245854fe9e28a1bcd367208a15026ad66777bad3e1d",
        "British Medical Journal, 4 March 1978, p. 587",
    ),
}


def data_folder() -> Path:
    cache_home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = os.environ.get("CONTAGIO_DATA") or Path(cache_home, "contagio")
    return Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111 (it never raises)


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def lack_of(name: str) -> str | None:
    """What is wrong with the data folder's copy of a published file, if anything."""
    path = data_folder() / name
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return "is absent"
    return None if file_digest(path) == CATALOGUE[name].sha256 else "has the wrong checksum"
