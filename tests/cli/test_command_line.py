"""Bad command lines, hostile text, and -v."""
import os
import shlex

import pytest

from harness import run


@pytest.mark.parametrize("words, status, message", [
    ("fromat", 1, "Did you mean 'format'?"),
    ("banana", 1, "lists the verbs"),
    ("format --blocksize=512", 1, "Did you mean --block-size?"),
    ("format --prot=1", 1, "Did you mean --protection?"),
    ("format --pre=1", 1, "Did you mean --preset?"),
    ("format -z", 1, "unknown option -z"),
    ("format --block-size=512x", 1, "--block-size:"),
    ("format --count=99999999999999999999", 1, "--count:"),
    ("format --protection=4", 1, "not from 0 to 3"),
    ("format --progress=bars", 1, "Did you mean bar?"),
    ("format --expect-serial=", 1, "empty"),
    ("format --fast=no", 1, "takes no value"),
    ("format --pattern=abc", 1, "--pattern:"),
    ("format --defects=/no/such/file", 52, "/no/such/file"),
    ("format --block-size=512 --size=4096", 31, "twice"),
    ("format --early --wait", 31, "cannot be used together"),
    ("format --protection=1 --fmtpinfo=2", 31, "cannot be used together"),
    ("format --preset=1 --block-size=512", 31, "cannot be used together"),
    ("format --ffmt=1 --security", 31, "overwrites nothing"),
    ("format --cappid", 31, "needs --count"),
    ("format --fmtmaxlba", 31, "needs --preset"),
    ("format --defect-format=block", 31, "needs --defects"),
    ("format --if-needed --count=max", 31, "cannot judge"),
    ("format --watch", 31, "does not apply to 'format'"),
    ("status --block-size=512", 31, "does not apply to 'status'"),
    ("resize", 1, "needs --count"),
    ("resize --count=5 --size=4096", 31, "cannot change the block size"),
    ("blank", 9, "does not apply to a disk"),
    ("--block-size=512", 31, "needs a verb"),
])
def test_a_bad_command_line_changes_nothing(sim, words, status, message):
    drive = sim("sas-512")
    result = run(*words.split(), drive, "--json")
    assert result.status == status and message in result.err and drive.untouched
    assert message in (result.json.get("error") or result.drive["error"])


@pytest.mark.parametrize("path, status, message", [
    ("/dev/no-such", 52, "No such file"), ("/dev/null", 69, "not a node of a SCSI drive"),
    ("/", 69, "not a node of a SCSI drive"), ("sim:sas-521", 1, "sas-520")])
def test_what_is_no_drive(path, status, message):
    result = run("info", "--json", path)
    assert result.status == status and message in result.drive["error"]


def test_options_stand_anywhere(sim):
    assert run("--json", "--timeout", "5", "info", "--", sim("sas-512")).drive["kind"] == "disk"
    assert run("format").status == 1 and run("format", "--count").status == 1


@pytest.mark.parametrize("words", [["info"], ["list"], ["defects"], ["format", "--yes"],
                                   ["format", "--expect-serial=x"]])
def test_text_from_a_drive_stays_text(sim, words):
    keys = "vendor=%1B[2J%FF,product=a%0Ab%C2%9B%22,serial=%07%FE%5C,contents=%1B]0;x%07%FF"
    assert "\033" not in run(*words, sim(f"sas-512,{keys}")).text
    drive = run(*words, "--json", sim(f"sas-512,{keys}")).drive
    assert drive["vendor"] == r"\x1b[2J\xff" and drive["product"] == r'a\x0ab\xc2\x9b"'


def test_text_from_the_user_stays_text():
    name = os.fsdecode(b"/dev/\x1b[31m\xff")
    assert "\033" not in run("info", name).text + run(f"--{name}").text
    assert run("info", "--json", name).drive["device"] == r"/dev/\x1b[31m\xff"


def test_a_suggested_command_is_safe_to_paste():
    name = "sim:sas-520,slot=a b;$(reboot)'"
    assert shlex.split(run("list", "--json", name).drive["fix"])[-1] == name


def test_output_that_cannot_be_written_is_a_failure(sim):
    with open("/dev/full", "wb") as full:
        assert run("defects", sim("sas-512"), stdout=full).status == 50 + 28


@pytest.mark.parametrize("arguments", [["sas-512"], ["sas-20t"], ["sdx-700c,data=1", "--full"],
                                       ["ufi-floppy", "--full"], ["dvr-108,disc=formatted"]])
def test_vv_holds_none_of_the_data_on_the_medium(sim, arguments):
    lines = run("check", "-vv", sim(arguments[0]), *arguments[1:]).err.splitlines()
    reads = [at for at, line in enumerate(lines)
             if line.partition(" > ")[2].startswith(("08 ", "28 ", "88 "))]
    assert reads and not any(lines[at + 2].startswith("    in ") for at in reads
                             if at + 2 < len(lines))


def test_vv_holds_every_command_reply_and_sense(sim):
    drive = sim("sas-520,inject=attention@1")
    err = run("format", "--yes", "-vv", "--block-size=512", drive).err
    sent = [line.split(" > ")[1].split("  ")[0] for line in err.splitlines() if " > " in line]
    assert sent == [cdb for cdb, _ in drive.sent()]
    assert "sense 70 00 06" in err and "out   00 02 00 00" in err
    assert "53 43 53 49 46 4d 54" in err  # the vendor, in the INQUIRY reply


def test_y_is_not_taken_for_yes(sim):
    drive = sim("sas-520")
    result = run("format", "-y", drive)
    assert result.status == 31 and "give --yes" in result.err and drive.untouched
