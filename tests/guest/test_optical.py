"""Discs and floppies behind the kernel's sr and sd, with dvd+rw-mediainfo as a second opinion."""
import json
import re

import pytest

from rig import run

STATUSES = {"blank": "blank", "intermediate": "appendable", "finalized": "complete"}


def scsifmt(*arguments):
    result = run("scsifmt", *arguments, "--json")
    return result.status, json.loads(result.stdout)["drives"][0]


def agreed_info(node):
    ours = scsifmt("info", node)[1]
    theirs = run("dvd+rw-mediainfo", node).stdout
    profile, name = re.search(r"Mounted Media: +(\w+)h, (\S+)", theirs).groups()
    assert (int(profile, 16), name) == (int(ours["profile"], 16), ours["medium"])
    offers = re.findall(r"^ (\w\w)h\(\w+\):\s+(\d+)\*2048", theirs, re.MULTILINE)
    assert [(int(code, 16), int(blocks)) for code, blocks in offers] == [
        (int(row["type"], 16), row["blocks"]) for row in ours["formats"]]
    status = re.search(r"Disc status: +(\w+)", theirs)[1]
    assert status in STATUSES.get(ours["medium_state"], ("complete", "other"))
    if ours["medium_state"] == "formatted":
        assert re.search(rf"READ CAPACITY: +{ours['blocks']}\*2048", theirs)
    assert ("suspended" in theirs) == (ours.get("background_format") == "suspended")
    return ours


@pytest.mark.parametrize("medium, steps", [
    ("cd-rw", [("format --type=full", "formatted"), ("format --count=3200", "formatted"),
               ("format --legacy", "formatted")]),
    ("dvd-rw", [("format --type=full", "formatted"), ("format --count=3200", "formatted"),
                ("format --type=quick-grow", "intermediate"), ("blank --full", "blank"),
                ("format --type=quick", "intermediate")]),
    ("dvd+rw,seconds=2.5", [("format --background=stop", "formatted"),
                            ("format --background=resume", "formatted")]),
])
def test_every_dvr_108_format(attach, medium, steps):
    drive = attach(f"dvr-108,medium={medium}" + ("" if "seconds" in medium else ",seconds=0.2"))
    compares = medium != "cd-rw"  # dvd+rw-mediainfo does not describe CDs
    assert not compares or agreed_info(drive.block)["medium_state"] == "blank"
    for arguments, state in steps:
        status, report = scsifmt(*arguments.split(), "--yes", drive.block)
        assert (status, report["result"]) == (0, "done"), report
        seen = agreed_info(drive.block) if compares else report
        assert seen["medium_state"] == drive.state()["disc"] == state


def test_qemus_cd_is_described_and_refused(qemu_cd):
    report = scsifmt("info", qemu_cd.block)[1]
    assert (report["kind"], report["medium"]) == ("optical", "CD-ROM")
    assert report["capacity_bytes"] == qemu_cd.kernel_bytes
    assert scsifmt("check", "--full", qemu_cd.block)[0] == 0
    for verb in ("format", "blank"):
        status, report = scsifmt(verb, "--yes", qemu_cd.block)
        assert status == 5 and "CD-ROM, which is read-only" in report["error"]


def write_block(drive, lba, data, tmp_path):
    (tmp_path / "data").write_bytes(data)
    cdb = bytes([0x2a, 0, *lba.to_bytes(4, "big"), 0, 0, 1, 0]).hex(" ").split()
    run("sg_raw", f"--send={len(data)}", f"--infile={tmp_path / 'data'}", drive.sg, *cdb,
        check=True)


@pytest.mark.parametrize("spec, lba, size", [
    ("dvr-108,medium=cd-rw,disc=formatted", 16, 2048), ("ufi-floppy,cut-cdb=1", 0, 512)])
def test_old_data_gives_away_a_format_without_effect(attach, tmp_path, spec, lba, size):
    drive = attach(spec + ",seconds=0.2,fault=no-effect")
    write_block(drive, lba, b"old data".ljust(size), tmp_path)
    status, report = scsifmt("format", "--yes", drive.block)
    assert status == 97 and "old data is still there" in report["error"]


def test_a_mounted_disc_is_refused(attach, mount):
    drive = attach("bd-writer,medium=dvd-ram,disc=formatted")
    run("mkfs.ext4", "-qF", "-O", "^has_journal", "-b", "2048", drive.block, "256", check=True)
    folder = mount(drive.block, "-o", "ro")
    status, report = scsifmt("format", "--yes", "--force", drive.sg)
    assert status == 66 and str(folder) in report["error"]
    assert drive.state()["formats_started"] == 0


def test_a_floppy_is_known_without_its_usb_subclass(attach):
    drive = attach("ufi-floppy,cut-cdb=1,seconds=0.2")
    status, report = scsifmt("format", "--yes", "--capacity=1232", drive.block)
    assert (status, report["kind"]) == (0, "floppy"), report
    assert drive.state()["formatted"] and drive.kernel_bytes == 1232 * 1024
