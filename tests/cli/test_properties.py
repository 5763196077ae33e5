"""Seeded random requests: what we encode, the simulator must decode as the same."""
import os
import random

import pytest

from harness import run

SEED = int(os.environ.get("SWEEP_SEED", "1"))
FORMATS = ["block", "long-block", "bytes-from-index", "physical-sector", "ext-bytes-from-index",
           "ext-physical-sector"]
WHOLE_TRACK = 2 ** 32


def random_defects(chance, name):
    """Sorted tuples without repeats. A whole track is the only defect on its cylinder."""
    count = chance.choice([1, 2, 50, 9000])
    if name.endswith("block"):
        return sorted({(chance.randrange(10 ** 9),) for _ in range(count)})
    cylinders = chance.sample(range(100000), count)
    return sorted((cylinder, chance.randrange(4), chance.choice([WHOLE_TRACK, 0, 1, 77, 199]))
                  for cylinder in cylinders)


def as_people_write(chance, name, defects):
    separator = chance.choice([" ", "\t", ", ", ";", "   "])
    spellings = ["{}", "0x{:x}", "0X{:X}", "0{:x}h", "{:08d}"]
    rows = [separator.join("*" if field == WHOLE_TRACK else chance.choice(spellings).format(field)
                           for field in defect) + chance.choice(["", "  # geprüft"])
            for defect in defects + chance.sample(defects, len(defects) // 3)]
    chance.shuffle(rows)
    text = chance.choice(["\n", "\r\n", "\r", "\n\n"]).join([f"# format: {name}"] + rows)
    return text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


@pytest.mark.parametrize("case", range(36))
def test_defect_files_reach_the_drive_whole(sim, case):
    chance = random.Random(f"{SEED} defects {case}")
    name = FORMATS[case % len(FORMATS)]
    defects = random_defects(chance, name)
    drive = sim("sas-512")
    result = run("format", "--yes", "--defects=-", drive,
                 data=as_people_write(chance, name, defects))
    assert result.status == 0
    assert drive.state["last_format"]["defects"] == [
        " ".join("*" if field == WHOLE_TRACK else str(field) for field in defect)
        for defect in defects]


@pytest.mark.parametrize("case", range(60))
def test_options_reach_the_drive_as_given(sim, case):
    chance = random.Random(f"{SEED} options {case}")
    flags = {name: chance.random() < 0.4 for name in ("dpry", "dcrt", "stpf", "dsp", "security")}
    size, protection = chance.choice([512, 4096]), chance.randrange(4)
    count, cmplst = chance.randrange(1, 10 ** 8), chance.randrange(2)
    pattern = chance.randbytes(chance.choice([0, 1, 3, size]))
    drive = sim(chance.choice(["sas-520", "sas-4kn", "sas-20t"]))
    result = run("format", "--yes", f"--block-size={size}", f"--protection={protection}",
                 f"--count={count:#x}", f"--cmplst={cmplst}",
                 *[f"--{name}" for name in flags if flags[name]],
                 *([f"--pattern={pattern.hex()}"] if pattern else []), drive)
    assert result.status == 0
    state, decoded = drive.state, drive.state["last_format"]
    assert (state["block_size"], state["blocks"], state["protection"]) == (size, count, protection)
    assert {name: bool(decoded.get(name)) for name in flags} == flags
    assert decoded["cmplst"] == cmplst and decoded.get("pattern", "") == pattern.hex(" ")
