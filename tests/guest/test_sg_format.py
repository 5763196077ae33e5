"""The same command lines through Debian's sg_format and through ours, on twin drives.

Twins are kept from one line to the next, since attaching is slow. Each line runs on both at once.
"""
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import Rig, run, wait_until

DISK = "sas-512,blocks=262144,seconds=0.2"
TWINS = {
    "disk": DISK,
    "huge": "sas-20t,seconds=0.2",
    "old": "ibm-ddrs,seconds=0.2",
    "optical memory": "magneto-optical,seconds=0.2",
    "tape": "lto-6,seconds=0.2",
}
# With the countdown. sg_format polls a fast format every 10 s, and this one takes 12.
SLOW = {
    "--format --wait": DISK,
    "--format --ffmt=1 --size=512": "sas-4kn,blocks=32768,seconds=120",
}
STATE = ("block_size", "blocks", "protection", "pending_block_size", "corrupt", "grown_defects",
         "formats_completed", "last_format", "partitions", "sizes_mb")
# sg_format 1.46 has no status of its own for a bad parameter list.
STATUS_IN_1_46 = {19: 5}

LINES = [("disk", status, words) for status, words in [
    # The man page's examples; those above aside, they skip the countdown and the 60 s poll.
    (0, ""),
    (0, "--format -Qe"),
    (0, "--format --size=520 -Qe"),
    (0, "--resize --count=0x10000"),
    (0, "--resize --count=-1"),
    (0, "--format --ffmt=1 --size=4096 -Qw"),
    (0, "--preset=1 --fmtmaxlba -Qe"),
    (0, "--format --fmtpinfo=2 -Qw"),
    (0, "--format --fmtpinfo=3 --pfu=1 -Qw"),

    (0, "--long -v"),
    (0, "--six --size=4096 --verify --tape=-1"),
    (0, "-FQw -f3 --pie=2"),
    (0, "-FQw --pinfo --rto_req --fmtpinfo=0"),
    (0, "--fo --qu --wa --cm 0"),
    (0, "--form -QweD"),
    (0, "-FQwDD --ip_def"),
    (0, "-FQwS --poll=2 --timeout=1k"),
    (0, "-FQw -t2 -C1 --fmtmaxlba -y"),
    (0, "-FQw6 --count=100k"),
    (0, "-FQwl -s 1000h -c-1"),
    (0, "-FFFQw"),
    (0, "-Qw -E3 --size=520 --dcrt"),
    (0, "-Qw -E1 -b"),
    (0, "-FQ --dry_run --size=4096"),
    (5, "--mode=9"),
    (5, "-FQw --ffmt=3"),
    (5, "-FQw --rto_req"),
    (19, "-FQw --pie=3"),
    (19, "-FQw --size=600"),
    (19, "--resize --count=1g"),
    (97, "-Qw --tape=0"),
    (31, "-F --resize --count=1"),
    (31, "--resize --count=0"),
    (31, "--resize --count=1 --size=512"),
    (31, "-FQ --preset=1"),
    (31, "--ip-def --security"),
    (31, "-FQ --pinfo --fmtpinfo=2"),
    (1, "-FQ --size=0"),
    (1, "--fmt=1"),
]] + [
    ("huge", 0, "--six"),
    ("huge", 0, "--resize --count=5g"),
    ("old", 0, ""),
    ("old", 0, "-FQw6 --size=520"),
    ("optical memory", 0, "-FQw6 --cmplst=0"),
    ("tape", 0, "--tape=0 -Qe --six"),
    ("tape", 0, "-T2 -Qwy"),
    ("tape", 97, "--format -Q"),
    ("tape", 9, "--preset=1 -Q"),
]


def play(program, words, drive):
    mark = drive.mark()
    result = run(program, *words.split(), drive.sg)
    wait_until(lambda: not drive.state()["busy"], "the format")
    taken = [(entry["cdb"], entry.get("out")) for entry in drive.commands(mark)
             if entry["cdb"][:2] in ("04", "38") and entry["answer"] == "good"]
    state = drive.state()
    return result, taken, {key: state.get(key) for key in STATE}


def lines_for_scripts(text, words):
    """Without what tells twins apart, and the differences that docs/migrating.md lists."""
    text = re.sub(r"(LU name: )[0-9a-f]{16}\n", r"\1\n", text)
    text = re.sub(r"(Format [a-z ]+ in progress, )\d+\.\d\d% done\n(\1.*\n)*", r"\1\n", text)
    if "Qe" in words:  # a format that is over at once gets our verdict
        text = re.sub(r"(has started\n).*", r"\1", text, flags=re.S)
    if "LU name" not in text:  # sg_format gets no serial from the SCSI-2 drives
        text = re.sub(r" +Unit serial number.*\n", "", text)
    text = re.sub(r"\nA FORMAT .* will commence .*\n.*\n.*\n", "", text)
    if "--dry" in words:
        return text.splitlines()[:7]
    if re.search(r"--wa|-\w*w", words):
        text = re.sub(r"FORMAT [A-Z ]+ Complete\n", "", text)
    return text.splitlines()


class Bench:
    def __init__(self, rig, link, pool):
        self.programs, self.pool = (shutil.which("sg_format"), link), pool
        specs = {**SLOW, **TWINS}
        drives = rig.attach_many([f"{spec},serial=TWIN{number}{twin}"
                                  for number, spec in enumerate(specs.values()) for twin in "AB"])
        self.twins = dict(zip(specs, zip(drives[::2], drives[1::2])))
        self.slow = {words: self.start(words, words) for words in SLOW}

    def start(self, name, words):
        return [self.pool.submit(play, program, words, drive)
                for program, drive in zip(self.programs, self.twins[name])]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    link = tmp_path_factory.mktemp("link") / "sg_format"
    link.symlink_to(shutil.which("scsifmt"))
    with Rig() as rig, ThreadPoolExecutor(2 * len(SLOW) + 2) as pool:
        yield Bench(rig, link, pool)


def compare(plays, status, words):
    (theirs, *their_effect), (ours, *our_effect) = (each.result() for each in plays)
    assert (ours.status, theirs.status) == (status, STATUS_IN_1_46.get(status, status)), ours
    assert our_effect == their_effect
    if status not in (1, 31):  # there sg_format prints its usage
        assert lines_for_scripts(ours.stdout, words) == lines_for_scripts(
            re.sub(r"(TWIN\d+)A", r"\1B", theirs.stdout), words)
    return ours, our_effect[0]


@pytest.mark.parametrize("name, status, words", LINES)
def test_both_do_the_same(bench, name, status, words):
    _, taken = compare(bench.start(name, words), status, words)
    formats = status == 0 and "Q" in words.replace("--qu", "Q") and "--dry" not in words
    assert len(taken) == formats


@pytest.mark.parametrize("words", SLOW)
def test_both_count_down_and_see_the_format_through(bench, words):
    ours, taken = compare(bench.slow[words], 0, words)
    assert len(taken) == 1 and ours.stdout.endswith("FORMAT UNIT Complete\n")
    assert "15 seconds" in ours.stderr and ("% done" in ours.stdout) == ("--wait" not in words)
