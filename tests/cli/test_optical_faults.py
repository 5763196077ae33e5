"""Discs: bad input, failures, and the quirks of real drives."""
import pytest

from harness import run
from test_optical import (BD_R, BD_RE, CD_RW, CODE_1, CODE_7, DVD_RW, FORMAT_UNIT, MODE_SELECT,
                          OTHER_CD, OTHER_DVD, PART, PLUS_RW, RAM, USED, done)

CD_TYPES = "Pioneer DVR-108 supports only full (00h) and rw-full (10h) on CD-RW"
DVD_TYPES = "DVR-108 supports only full (00h), rw-full (10h), quick-grow (13h) and quick (15h)"


@pytest.mark.parametrize("spec, arguments, status, words", [
    ("dvr-108,medium=none", "format", 2, "the drive is empty ("),
    ("dvr-108,medium=open", "blank", 2, "tray open"),
    ("dvr-108,medium=bd-re", "format", 2, "a disc that it cannot read"),
    ("dvr-108,medium=cd-rom", "format --force", 5, "CD-ROM, which is read-only"),
    ("bd-writer,medium=bd-rom", "blank", 5, "BD-ROM, which is read-only"),
    ("dvr-108,medium=dvd+r", "format", 5, "DVD+R, which is write-once"),
    ("dvr-108,medium=cd-r", "blank", 5, "CD-R, which is write-once"),
    (BD_R, "blank", 5, "BD-R, which is write-once"),
    (BD_R, "format", 1, "needs an explicit --subtype"),
    (BD_R + USED + ",subtype=1", "format --subtype=1", 5, "already formatted"),
    (BD_R + ",disc=written", "format --subtype=1 --force", 5, "already finalized"),
    (BD_R, "format --subtype=3", 19, "no subtype 3"),
    (BD_R + ",fault=no-rrm", "format --subtype=2", 19, "with random recording"),
    (BD_R, "format --subtype=1 --spare=none", 19, "spare areas of 268 MB to 13.2 GB"),
    (PLUS_RW, "blank", 5, "only CD-RW and DVD-RW can be blanked"),
    (DVD_RW + USED + ",in-use=sr0 is mounted on /mnt", "format", 66, "mounted on /mnt"),
    (DVD_RW + USED + ",in-use=sr0 is mounted on /mnt", "blank --force", 66, "mounted on /mnt"),
    (RAM + ",fault=write-protected", "format", 7, "write-protected"),
    (DVD_RW + ",state=formatting,percent=40", "format", 16, "40% done"),
    (PLUS_RW + ",background=running", "format", 16, "--background=stop"),
    (PLUS_RW + ",background=running", "format --background=resume", 16, "status --watch"),
    (PLUS_RW, "format --background=resume", 5, "no background format to resume"),
    (PLUS_RW + ",background=suspended", "format --background=resume --count=5", 31, "--count"),
    (DVD_RW, "format --background=stop", 31, "no background phase"),
    (PLUS_RW, "format --background=stop --early", 31, "--early"),
    (CD_RW + PART, "format --type=0x11", 19, CD_TYPES),
    (CD_RW + PART, "format --type=0x12", 19, CD_TYPES),
    (DVD_RW + PART, "format --type=grow-session", 19, DVD_TYPES),
    (DVD_RW + PART, "format --type=0x12", 19, DVD_TYPES),
    (DVD_RW + PART, "format --type=0x14", 19, DVD_TYPES),
    (PLUS_RW, "format --type=full", 19, "DVR-108 supports only plus-rw (26h)"),
    ("dvr-108,medium=dvd-ram,disc=formatted", "format", 5, "not DVD-RAM"),
    (DVD_RW, "format --try-out --force", 19, "DVR-108 needs Try-out to be zero"),
    (DVD_RW, "format --dcrt --force", 19, "DVR-108 needs DCRT to be zero"),
    (DVD_RW, "format --cmplst=1 --force", 5, "DVR-108 needs CmpLst to be zero"),
    (DVD_RW, "format --interleave=1", 31, "--interleave does not apply"),
    (DVD_RW, "format --legacy", 5, "on CD-RW only"),
    (CD_RW + PART, "format --legacy --session", 19, "without --session and --grow"),
    (CD_RW + PART, "format --legacy --grow", 19, "without --session and --grow"),
    (OTHER_DVD, "format --legacy", 5, "--legacy is for CD-RW only"),
    (OTHER_CD, "format --legacy --grow", 5, "need a formatted disc"),
    (OTHER_CD + USED, "format --legacy --session", 19, "would add no blocks"),
    (DVD_RW, "format --type=quick-grow", 19, "offers full (00h), rw-full (10h) and quick (15h)"),
    (DVD_RW, "format --type=quik", 1, "Did you mean quick?"),
    (DVD_RW, "format --type=0x40", 1, "up to 0x3f"),
    (DVD_RW, "format --count=2297889", 19, "up to 2297888 blocks"),
    (DVD_RW, "format --count=4294967312", 19, "up to 2297888 blocks"),
    (DVD_RW, "format --subtype=1", 19, "no subtype 1"),
    (DVD_RW, "format --spare=min", 31, "no spare area"),
    (DVD_RW, "format --block-size=512", 31, "does not apply to an optical drive"),
    (PLUS_RW, "format --count=1000", 19, "takes 2295104 blocks"),
    (OTHER_CD, "format --type=mrw --count=1000", 19, "two sizes only"),
    (RAM, "format --count=2236720", 19, "2236704 blocks and 2295072 blocks"),
    (RAM, "format --spare=1GB", 19, "--spare=1GB"),
    (RAM, "format --dcrt --cmplst=0 --spare=min", 31, "ignores the size"),
    (BD_RE, "format --count=1000", 19, "11564032 to 12088320 blocks"),
    (BD_RE, "format --spare=100GB", 19, "spare areas of 268 MB to 1.34 GB"),
    (BD_RE, "format --dcrt", 31, "--subtype chooses"),
    (BD_RE + ",fault=no-quick-certification", "format --subtype=3", 19, "2, full certification."),
    (BD_RE + ",fault=no-full-certification", "format --subtype=2", 19, "BD-RE with full cert"),
    (CD_RW + ",inject=5/24/00@0x5a+", "format", 5, "mode page 05h"),
])
def test_bad_input_is_named_and_changes_nothing(sim, spec, arguments, status, words):
    drive = sim(spec)
    result = run(*arguments.split(), "--yes", "--json", drive)
    assert (result.status, result.drive["result"]) == (status, "refused"), result
    assert words in result.drive["error"] and "Nothing was changed" in result.drive["error"]
    assert drive.untouched


def test_force_leaves_an_unsupported_type_to_the_drive(sim):
    drive = sim(DVD_RW + PART)
    result = run("format", "--yes", "--force", "--type=0x11", "--count=16", drive)
    assert result.status == 19 and "the drive refused" in result.err
    assert drive.sent(FORMAT_UNIT)[0] == (CODE_1, "00 82 00 08 00 00 00 10 44 00 00 10")
    assert not drive.state["changed"]


WORK = [(CD_RW, "format"), (DVD_RW, "format --type=quick"), (PLUS_RW, "format"), (RAM, "format"),
        (BD_RE + USED, "format --spare=min"), (BD_R, "format --subtype=1"), (DVD_RW + USED,
                                                                             "blank"),
        (PLUS_RW + ",background=suspended", "format --background=resume")]


@pytest.mark.parametrize("spec, arguments", WORK)
@pytest.mark.parametrize("fault, statuses", [
    ("no-effect", {97}), ("fail", {3}), ("reset-corrupt", {3}), ("deferred", {3}),
    ("reset-abort", {6}), ("vanish", {69}), ("polls-fail", {35})])
def test_work_that_fails_is_never_done(sim, spec, arguments, fault, statuses):
    result = run(*arguments.split(), "--yes", "--json", sim(f"{spec},seconds=600,fault={fault}"))
    assert result.status in statuses and result.drive["result"] in ("failed", "unknown"), result
    assert "Nothing was changed" not in result.drive["error"]


@pytest.mark.parametrize("spec, arguments", WORK)
@pytest.mark.parametrize("fault", [
    "busy-after-ready", "slow-settle", "hang-without-immed", "immed-ignored", "tur-good",
    "progress-sense-only", "progress-none", "progress-early", "exact-lengths", "recovered",
    "capacities-attention", "capacities-length", "short-mode-length+exact-lengths",
    "calibration-warning", "noise-attention", "noise-busy", "noise-transport"])
def test_quirks_that_must_not_matter(sim, spec, arguments, fault):
    drive = sim(f"{spec},seconds=600,settle-seconds=150,fault={fault}")
    verb, *options = arguments.split()
    done(drive, *options, verb=verb)
    assert drive.state["changed"] and drive.state["background"] in ("none", "complete")
    assert (drive.state["disc"] == "blank") == (verb == "blank")


def test_a_drive_that_answers_at_once_is_polled_even_with_wait(sim):
    drive = sim(CD_RW + ",seconds=600,fault=immed-always")
    assert "some drives hang" in " ".join(done(drive, "--wait")["plan"]["warnings"])
    assert drive.state["disc"] == "formatted"


def test_code_001b_comes_first_and_the_legacy_code_last(sim):
    modern = sim(OTHER_CD + ",fault=no-legacy")
    old = sim(OTHER_CD + ",inject=5/24/00@0x04:1,inject=5/24/00@0x04:2")
    done(modern)
    done(old)
    assert [cdb for cdb, _ in modern.sent(FORMAT_UNIT)] == [CODE_1]
    assert [cdb for cdb, _ in old.sent(FORMAT_UNIT)] == [CODE_1, CODE_1, CODE_7]


def test_a_refused_page_5_is_named_with_its_remedy(sim):
    drive = sim(OTHER_CD + ",fault=page5-refused")
    result = run("format", "--yes", drive)
    assert result.status == 19 and not drive.sent(FORMAT_UNIT) and not drive.state["changed"]
    assert "refused to set mode page 05h" in result.err and "close any session" in result.err


def test_a_dvd_rw_is_never_put_in_packet_mode(sim):
    plain, testing = (sim(f"{OTHER_DVD},fault=packet-hides-full{more}")
                      for more in ("", "+test-write"))
    done(plain)
    done(testing)
    assert not plain.sent(MODE_SELECT)
    assert [data[24:32] for _, data in testing.sent(MODE_SELECT)] == ["05 32 01"]
    assert plain.state["format_type"] == testing.state["format_type"] == 0x10


def test_a_dvd_ram_that_keeps_its_size_is_told_to_certify(sim):
    drive = sim(RAM + USED + ",fault=size-ignored")
    result = run("format", "--yes", "--dcrt", "--spare=none", drive)
    assert result.status == 97 and "without --dcrt" in result.err
    assert drive.state["blocks"] == 2236704


def test_a_disc_that_is_announced_late_is_read_afresh(sim):
    drive = sim(DVD_RW + ",fault=capacities-attention")
    assert run("info", drive).status == 0
    answers = [line["answer"] for line in drive.commands(0x46, 0x23)]
    assert drive.commands(0x46)[-1]["n"] > drive.commands(0x23)[0]["n"] and "6/28/00" in answers


def test_failed_calibration(sim):
    drive = sim(DVD_RW + ",fault=calibration-fails")
    result = run("format", "--yes", drive)
    assert result.status == 3 and "calibrate its laser" in result.err
    assert drive.state["disc"] == "blank" and len(drive.sent(FORMAT_UNIT)) == 1


@pytest.mark.parametrize("spec", [BD_RE, "bd-writer,medium=dvd-ram,disc=formatted",
                                  "bd-writer,medium=dvd-ram,inject=transport-after@0x04"])
def test_a_try_out_that_formats_is_reported(sim, spec):
    drive = sim(spec + ",fault=try-out-ignored")
    result = run("format", "--yes", "--json", "--try-out", drive)
    assert result.status == 97 and "ignored --try-out" in result.drive["error"]
    assert drive.state["changed"] and result.drive["changed"] and len(drive.commands(0x04)) == 1


def test_finish_resumes_a_suspended_format_and_keeps_the_data(sim):
    drive = sim(PLUS_RW + ",background=suspended,percent=40")
    assert run("format", "--yes", "--background=finish", drive).status == 0
    assert drive.state["background"] == "complete" and not drive.state["data_erased"]


def test_a_stop_that_is_lost_is_not_done(sim):
    drive = sim(PLUS_RW + ",background=running,seconds=1800,inject=transport@0x5b")
    result = run("format", "--yes", "--background=stop", drive)
    assert result.status == 16 and drive.state["background"] == "running"


@pytest.mark.parametrize("spec, options, outcome", [
    (DVD_RW, [], "done"), (DVD_RW + USED, [], "unknown"), (BD_RE, ["--subtype=2"], "unknown")])
def test_after_a_lost_answer_only_a_visible_change_is_proof(sim, spec, options, outcome):
    drive = sim(spec + ",fault=immed-ignored,inject=transport-after@0x04")
    assert run("format", "--yes", "--json", *options, drive).drive["result"] == outcome
    assert len(drive.sent(FORMAT_UNIT)) == 1
