"""With no verb, and through a link named sg_format. tests/guest/ compares with the original."""
import json
import re
import signal

import pytest

from harness import PROGRAM, finish, run, start

FORMAT_UNIT, FORMAT_WITH_PRESET, MODE_SELECT_6, MODE_SELECT_10 = 0x04, 0x38, 0x15, 0x55
MODE_SENSE_6, MODE_SENSE_10, REQUEST_SENSE = 0x1a, 0x5a, 0x03
DISK = "sas-520,serial=S1,id=none"
HEADING = """\
    SCSIFMT   SAS-520           0001   peripheral_type: disk [0x0]
      << supports protection information>>
      Unit serial number: S1
Mode Sense (block descriptor) data, prior to changes:
  Number of blocks=1154090897 [0x44ca0791]
  Block size=520 [0x208]
"""
REPORT = HEADING + """\
Read Capacity (10) results:
   Number of logical blocks=1154090897
   Logical block size=520 bytes
No changes made. To format use '--format'. To resize use '--resize'
"""


@pytest.fixture
def link(tmp_path):
    (tmp_path / "sg_format").symlink_to(PROGRAM)
    return tmp_path / "sg_format"


@pytest.mark.parametrize("words", [
    "", "--size=4096 --count=5 --ffmt=1 --early --wait --verify --fmtmaxlba --dry-run --quick",
    "--tape=-1", "--tape=1 -T-1", "--six", "--mode=1", "--tmo=5", "--poll=7"])
def test_the_report_passes_over_options_and_changes_nothing(sim, words):
    drive = sim(DISK)
    result = run(*words.split(), drive)
    assert (result.status, result.out, result.err) == (0, REPORT, "") and drive.untouched


@pytest.mark.parametrize("spec, words", [("sas-512,protection=2", "--long"),
                                         ("sas-20t,protection=2", ""),
                                         ("sas-20t,protection=2", "--six")])
def test_the_long_report(sim, spec, words):
    out = run(*words.split(), sim(spec)).out
    assert "  <<< longlba flag set (64 bit lba) >>>\n" in out
    assert "(16) results:\n   Protection: prot_en=1, p_type=1, p_i_exponent=0\n" in out


@pytest.mark.parametrize("keys, words, status", [
    ("state=corrupt", "", 3), ("state=formatting,seconds=500", "", 16), ("state=stopped", "", 2),
    ("state=ready", "--mode=9", 5), ("state=ready", "--mode=9 -FQ", 5)])
def test_the_report_fails_where_sg_format_does(sim, keys, words, status):
    drive = sim(f"sas-512,{keys}")
    result = run(*words.split(), drive)
    assert result.status == status and "Read Capacity" not in result.out
    assert not drive.commands(FORMAT_UNIT, MODE_SELECT_10)


@pytest.mark.parametrize("words, cdb, data", [
    ("--format", "04 18 00 00 00 00", "00 02 00 00"),
    ("--fo --wait", "04 18 00 00 00 00", "00 00 00 00"),
    ("--form -w --cmplst 0", "04 00 00 00 00 00", ""),
    ("-Fwe", "04 18 00 00 00 00", "00 00 00 00"),
    ("-Fwt1", "04 00 00 00 01 00", ""),
    ("-F -t 2 -C1", "04 18 00 00 02 00", "00 02 00 00"),
    ("-F --ffmt=1 --ffmt=0", "04 18 00 00 00 00", "00 02 00 00"),
    ("-FD", "04 18 00 00 00 00", "00 a2 00 00"),
    ("-FDD", "04 18 00 00 00 00", "00 82 00 00"),
    ("-F --ip_def", "04 18 00 00 00 00", "00 8a 00 00 00 00 00 00"),
    ("-F --sec", "04 18 00 00 00 00", "00 8a 00 00 20 00 00 00"),
    ("-F --pinfo --fmtpinfo=0", "04 98 00 00 00 00", "00 02 00 00"),
    ("-F --pinfo --rto_req --pfu=1", "04 d8 00 00 00 00", "01 02 00 00"),
    ("-F -f3 --pie=2", "04 f8 00 00 00 00", "00 02 00 02 00 00 00 00"),
    ("-F --verify --fmtmaxlba --tape=-1 -6la", "04 18 00 00 00 00", "00 02 00 00"),
    ("--preset=2 -b", "38 c0 00 00 00 02 00 00 00 00", ""),
    ("-E 1 -w --size=520 --count=9 --ffmt=1 -DI6 -f2 -M9", "38 00 00 00 00 01 00 00 00 00", ""),
])
def test_the_format_command(sim, link, words, cdb, data):
    drive = sim("sas-512")
    result = run("-Q", *words.split(), drive, program=link)
    assert result.status == 0 and result.out.endswith(" Complete\n")
    assert drive.sent(FORMAT_UNIT, FORMAT_WITH_PRESET) == [(cdb, data)]
    assert not drive.commands(MODE_SELECT_6, MODE_SELECT_10)


@pytest.mark.parametrize("words, size, blocks", [
    ("-F", 512, 1000), ("-F --count=0", 512, 1000), ("-F --count=-1", 512, 8192),
    ("-F -s4k", 4096, 1024), ("-F --size=1000h -c 0x100", 4096, 256), ("-F6 -c2k", 512, 2048),
    ("--resize --count=-1", 512, 8192), ("-rc 2x50 --ffmt=1 --early -D", 512, 100)])
def test_size_and_count(sim, words, size, blocks):
    drive = sim("sas-512,blocks=8192,count=1000")
    assert run("-Q", *words.split(), drive).status == 0
    assert (drive.state["block_size"], drive.state["blocks"]) == (size, blocks)
    assert drive.state["formats_started"] == words.startswith("-F")


def test_a_resize_has_no_countdown(sim):
    result = run("--resize", "--count=0x10000", sim(DISK))
    assert result.out == HEADING + "Resize operation seems to have been successful\n"
    assert result.status == 0 and "seconds" not in result.err


@pytest.mark.parametrize("words, keys, bit", [("-a", "cappid=1", 0x20), ("-a", "cappid=0", 0),
                                              ("-aa", "cappid=0", 0x20), ("", "cappid=1", 0)])
def test_cappid(sim, words, keys, bit):
    drive = sim(f"sas-512,{keys}")
    run("--resize", "--count=1000", *words.split(), drive)
    assert bytes.fromhex(drive.sent(MODE_SELECT_10)[0][1])[3] == bit


def test_format_thrice_sends_no_mode_command(sim):
    drive = sim("sas-512")
    result = run("-FFFQ", drive)
    assert result.status == 0 and result.out.startswith("\nFormat unit has started\n")
    assert not drive.commands(MODE_SENSE_6, MODE_SENSE_10, MODE_SELECT_6, MODE_SELECT_10)


def test_a_preset_is_polled_with_request_sense_by_default(sim):
    def senses(*words):
        drive = sim("sas-512,seconds=600")
        assert run("-Q", *words, drive).status == 0
        return len(drive.commands(REQUEST_SENSE))

    assert senses("-E1") == senses("-E1", "-x1") > senses("-E1", "-x0")
    assert senses("-F") == senses("-F", "-x0") < senses("-F", "-x2")


@pytest.mark.parametrize("words, status", [
    ("-F --resize --count=1", 31), ("-F --tape=0", 31), ("-F --preset=1", 31), ("-E1 -T0", 31),
    ("-r -c1 -E1", 31), ("-r -c1 -T0", 31), ("--resize", 31), ("--resize --count=0", 31),
    ("-r -c1 --size=512", 31), ("-IS", 31), ("-FIS", 31), ("-p -f2", 31), ("-F -R -f1", 31),
    ("-FFF --size=4096", 31), ("-E1 --block-size=512", 31), ("--fast", 31),
    ("-F --count=-2", 1), ("-F --size=0", 1), ("-F --size=-1", 1), ("--tape=-2", 1),
    ("--tape=16", 1), ("-C2", 1), ("--ffmt=4", 1), ("-f4", 1), ("--pfu=8", 1), ("--pie=16", 1),
    ("--mode=63", 1), ("--timeout=-1", 1), ("--preset=0x100000000", 1), ("--poll=x", 1),
    ("--f", 1), ("--si=512", 1), ("--format=1", 1), ("-F --resize sim:sas-512", 1),
    ("-F --pie=1", 19), ("-F -f2 --pie=1", 19), ("-F --pfu=1", 19), ("-F --rto_req", 5),
    ("-F --size=600", 19), ("--tape=0", 97), ("-F --expect-serial=other", 69)])
def test_what_is_refused_changes_nothing(sim, words, status):
    drive = sim("sas-512")
    result = run("-Q", *words.split(), drive)
    assert result.status == status and result.err and drive.untouched


@pytest.mark.parametrize("words, running, ended", [
    ("-F", "Format unit", "FORMAT UNIT"), ("-E1", "Format with preset", "FORMAT WITH PRESET")])
def test_the_lines_of_a_format(sim, words, running, ended):
    result = run("-Q", words, sim(f"{DISK},seconds=3600"))
    heading, lines = result.out.split(f"\n{running} has started\n")
    *progress, last = lines.splitlines()
    percents = [float(re.fullmatch(rf"{running} in progress, (\d+\.\d\d)% done", line)[1])
                for line in progress]
    assert heading == (HEADING if words == "-F" else HEADING.split("Mode Sense")[0])
    assert len(percents) >= 10 and percents == sorted(percents) and last == f"{ended} Complete"
    assert "% done" not in result.err


@pytest.mark.parametrize("keys, status, started", [
    ("fault=fail", 3, True), ("fault=reset-corrupt", 3, True), ("fault=old-size", 97, True),
    ("fault=vanish", 69, True), ("fault=format-refused", 5, False), ("in-use=mounted", 66, False),
    ("fault=write-protected", 7, False)])
def test_complete_is_our_verdict(sim, keys, status, started):
    result = run("-FQ", "--size=512", sim(f"{DISK},seconds=60,{keys}"))
    assert result.status == status and "Complete" not in result.text
    assert ("has started" in result.out) == started and result.out.count("Block size=520") == 1


@pytest.mark.parametrize("spec", ["lto-6", "sdx-700c", "dvr-108", "bd-writer", "ufi-floppy"])
@pytest.mark.parametrize("words, status", [("-F", 97), ("-FFF", 97), ("-F --force", 97),
                                           ("-E1", 9), ("-rc1", 9)])
def test_only_a_disk_is_formatted_without_tape(sim, spec, words, status):
    drive = sim(spec)
    assert run("-Q", *words.split(), drive).status == status and drive.untouched


@pytest.mark.parametrize("words, cdb", [("--tape=0 --six --size=512", "04 01 00 00 00 00"),
                                        ("-T2 --verify --wait -l", "04 02 02 00 00 00")])
def test_a_tape(sim, words, cdb):
    drive = sim("lto-6")
    result = run("-Q", *words.split(), drive)
    assert result.status == 0 and result.out.endswith("FORMAT MEDIUM Complete\n")
    assert drive.sent(FORMAT_UNIT) == [(cdb, "")] and "Mode Sense" not in result.out
    assert run("--long", sim("lto-6")).out.endswith("No changes made. To format use '--tape='.\n")


@pytest.mark.parametrize("spec", ["sdx-700c", "dat72"])
def test_a_tape_drive_without_format_medium_is_not_erased_in_another_way(sim, spec):
    drive = sim(spec)
    result = run("-Q", "--tape=0", drive)
    assert result.status == 9 and "FORMAT MEDIUM failed\n" in result.err
    assert not drive.state["changed"]


def test_early(sim):
    drive = sim(f"{DISK},seconds=600")
    result = run("-FQe", drive)
    assert result.out.startswith(HEADING + "\nFormat unit has started\nFormat unit continuing,\n")
    assert result.status == 0 and "status --watch" in result.err and drive.state["formatting"]


def test_a_dry_run_shows_the_commands(sim):
    drive = sim(DISK)
    result = run("--format", "--dry_run", "--size=512", drive)
    assert result.status == 0 and result.out.startswith(HEADING) and drive.untouched
    assert "04 18 00 00 00 00" in result.out and not re.search("Complete|has started", result.out)


def test_ctrl_c_in_the_countdown_leaves_no_pending_block_size(sim):
    drive = sim(DISK)
    process = start("--format", "--size=512", drive)
    assert any(b"15 seconds" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    result = finish(process)
    assert (result.status, result.out) == (54, HEADING) and drive.untouched


def test_json_and_progress_work_with_no_verb(sim):
    assert run("--json", sim(DISK)).drive["block_descriptor"]["block_size"] == 520
    assert run("--json", "-FQs512", sim(DISK)).drive["result"] == "done"
    events = list(map(json.loads, run("--progress=json", "-FQ", sim(DISK)).out.splitlines()))
    assert events[0]["event"] == "queued" and events[-1]["drives"][0]["result"] == "done"
    for style in ("none", "lines"):
        result = run(f"--progress={style}", "-FQ", sim(DISK))
        assert result.out == HEADING + "\nFormat unit has started\nFORMAT UNIT Complete\n"
        assert ("% done" in result.err) == (style == "lines")


def test_the_link_has_no_verbs_and_its_own_help(link):
    assert run("list", program=link).status == 52
    assert run("-F", "--resize", program=link).status == 1
    assert run("-V", program=link).out == run("--version").out
    result = run("-h", program=link)
    assert set(re.findall(r"^  -(\w), --\S+ +\w", result.out, re.M)) == set(
        "6abcCdDeEfFhIlmMpPqQrRsStTvVwxy")
    assert result.status == 0 and max(map(len, result.out.splitlines())) < 80
    assert run("--format", "--help").out == result.out
