"""USB floppies, track by track."""
import json

import pytest

from harness import run

FORMAT_UNIT, READ = 0x04, 0x28


@pytest.mark.parametrize("keys, options, kilobytes, tracks, descriptor", [
    ("", [], 1440, 80, "00 00 0b 40 00 00 02 00"),
    (",formatted=0", [], 1440, 80, "00 00 0b 40 00 00 02 00"),
    (",capacity=1232,fault=attention-after", ["--count=max"], 1440, 80, "00 00 0b 40 00 00 02 00"),
    ("", ["--capacity=1232"], 1232, 77, "00 00 04 d0 00 00 04 00"),
    ("", ["--count=2400"], 1200, 80, "00 00 09 60 00 00 02 00"),
    (",medium=2dd", [], 720, 80, "00 00 05 a0 00 00 02 00"),
    (",medium=2dd", ["--capacity=640KB"], 640, 80, "00 00 05 00 00 00 02 00"),
])
def test_each_capacity_is_formatted_and_read(sim, keys, options, kilobytes, tracks, descriptor):
    drive = sim("ufi-floppy" + keys)
    result = run("format", "--yes", "--json", *options, drive)
    assert (result.status, result.drive["result"]) == (0, "done"), result
    assert drive.sent(FORMAT_UNIT) == [
        (f"04 17 {track:02x} 00 00 00 00 00 0c 00 00 00", f"00 b{side} 00 08 {descriptor}")
        for track in range(tracks) for side in (0, 1)]
    assert drive.state["formatted"] and drive.state["kilobytes"] == kilobytes
    counts = [int(cdb[21:26].replace(" ", ""), 16) for cdb, _ in drive.sent(READ)]
    assert sum(count for count in counts if count > 1) == drive.state["blocks"]


def test_progress_runs_over_the_tracks(sim):
    result = run("format", "--yes", "--progress=json", sim("ufi-floppy,seconds=80"))
    events = map(json.loads, result.out.splitlines())
    percents = [event.get("percent", 0)
                for event in events if event.get("activity") == "formatting"]
    assert percents == sorted(percents) and percents[0] < 10 and percents[-1] > 90


@pytest.mark.parametrize("keys, arguments, status, words", [
    (",medium=none", "format", 2, "empty"),
    (",fault=write-protected", "format --force", 7, "write-protect tab"),
    (",in-use=sda is mounted on /mnt", "format", 66, "mounted on /mnt"),
    ("", "format --early", 31, "the host has to drive every step"),
    ("", "format --capacity=720", 19, "1440 KB (2880 blocks), 1232 KB (1232 blocks) and 1200 KB"),
    (",medium=2dd", "format --capacity=1440", 19, "720 KB"),
    ("", "format --count=2881", 19, "--count=2881"),
    ("", "format --capacity=1.44MB", 1, "not a number of KB"),
    ("", "format --capacity=-1440", 1, "not a number of KB"),
    ("", "format --legacy", 31, "does not apply to a floppy"),
    ("", "format --block-size=512", 31, "does not apply to a floppy"),
    ("", "blank", 9, "does not apply to a floppy"),
])
def test_bad_input_is_named_and_changes_nothing(sim, keys, arguments, status, words):
    drive = sim("ufi-floppy" + keys)
    result = run(*arguments.split(), "--yes", drive)
    assert result.status == status and words in result.err and drive.untouched, result


@pytest.mark.parametrize("keys, status, words, sides", [
    (",bad-track=7", 3, "track 7, side 0", 15),
    (",bad=100", 3, "from block 100", 160),
    (",formatted=0,fault=no-effect", 3, "unformatted", 0),
    (",capacity=1232,fault=no-effect", 97, "1232 blocks of 1024 bytes", 0),
    (",inject=medium-change@0x04:9", 6, "the medium was changed", 8),
    (",inject=sigint@0x04:9", 54, "151 of 160 steps left undone", 9),
    (",inject=transport-after@0x04:9", 35, "outcome unknown", 9),
])
def test_a_format_that_fails(sim, keys, status, words, sides):
    drive = sim("ufi-floppy" + keys)
    result = run("format", "--yes", drive)
    assert result.status == status and words in result.err, result
    assert "Do not use the disk" in result.err and drive.state["sides_written"] == sides


def test_info(sim):
    report = run("info", "--json", sim("ufi-floppy,capacity=1200,fault=write-protected")).drive
    assert (report["medium"], report["write_protected"]) == ("1200 KB floppy", True)
    assert [(row["kilobytes"], row["tracks"], row["sectors_per_track"])
            for row in report["capacities"]] == [
        (1440, 80, 18), (1232, 77, 8), (1200, 80, 15)]


@pytest.mark.parametrize("keys, arguments, status, words", [
    ("", "status --watch", 0, "ready, 1440 KB floppy"),
    (",formatted=0", "status", 3, "unformatted"),
    (",medium=none", "status", 2, "no-medium"),
    ("", "check --full", 0, "usable"),
    (",formatted=0", "check", 3, "scsifmt format"),
    (",bad-track=1", "check --full", 3, "36 blocks cannot be read, from block 36"),
])
def test_reading_verbs(sim, keys, arguments, status, words):
    drive = sim("ufi-floppy" + keys)
    result = run(*arguments.split(), drive)
    assert result.status == status and words in result.text and drive.untouched, result
