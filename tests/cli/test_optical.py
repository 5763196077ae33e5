"""Discs: each format byte for byte, background formats, blanking, and the reading verbs."""
import pytest

from harness import run

FORMAT_UNIT, MODE_SELECT, CLOSE, BLANK, READ = 0x04, 0x55, 0x5b, 0xa1, 0x28
CODE_1, CODE_7 = "04 11 00 00 00 00", "04 17 00 00 00 00"
READ_LAST = "28 00 00 23 10 1f 00 00 01 00"  # of a DVD-RW
CD_RW, DVD_RW, PLUS_RW = (f"dvr-108,medium={name}" for name in ("cd-rw", "dvd-rw", "dvd+rw"))
RAM, BD_RE, BD_R = (f"bd-writer,medium={name}" for name in ("dvd-ram", "bd-re", "bd-r"))
USED = ",disc=formatted"
PART = USED + ",blocks=32000"
OTHER_CD, OTHER_DVD = "bd-writer,medium=cd-rw", "bd-writer,medium=dvd-rw"


def done(drive, *options, verb="format"):
    result = run(verb, "--yes", "--json", *options, drive)
    assert (result.status, result.drive["result"]) == (0, "done"), result
    assert not drive.state["busy"]
    return result.drive


def prose(report):
    plan = report["plan"]
    return " ".join([plan["summary"], *plan.get("notes", []), *plan.get("warnings", []),
                     *report.get("notes", [])])


@pytest.mark.parametrize("spec, options, descriptor, disc, blocks", [
    (CD_RW, "", "00 04 81 60 40 00 00 20", "formatted", 295264),
    (CD_RW, "--type=full", "00 04 81 60 00 00 08 00", "formatted", 295264),
    (CD_RW + ",disc=written", "--count=1000", "00 00 04 00 40 00 00 20", "formatted", 1024),
    (DVD_RW, "", "00 23 10 20 40 00 00 10", "formatted", 2297888),
    (DVD_RW + ",disc=damaged", "--type=0", "00 23 10 20 00 00 08 00", "formatted", 2297888),
    (DVD_RW + ",disc=intermediate", "--type=10h", "00 23 10 20 40 00 00 10", "formatted", 2297888),
    (DVD_RW, "--type=quick", "00 00 00 00 54 00 00 10", "intermediate", 0),
    (DVD_RW, "--type=0x15 --count=max", "00 23 10 20 54 00 00 10", "intermediate", 2297888),
    (DVD_RW + PART, "--type=quick-grow --count=17", "00 00 00 20 4c 00 00 10", "intermediate",
     32032),
    (PLUS_RW, "", "00 23 05 40 98 00 00 00", "formatted", 2295104),
    (OTHER_CD + PART, "--type=0x11 --count=64", "00 00 00 40 44 00 00 20", "formatted", 32064),
    (OTHER_DVD + PART, "--type=0x12 --count=64", "00 00 00 40 48 00 00 10", "formatted", 32064),
    (OTHER_DVD + PART, "--type=0x14 --count=64", "00 00 00 40 50 00 00 10", "intermediate", 32064),
    (OTHER_CD, "--type=mrw", "ff ff ff ff 90 00 00 00", "formatted", None),
    ("bd-writer,medium=dvd+rw", "--type=MRW --spare=max", "ff ff 00 00 90 00 00 00", "formatted",
     None),
    (RAM, "", "00 22 21 20 00 00 08 00", "formatted", 2236704),
    (RAM, "--spare=none", "00 23 05 20 00 00 08 00", "formatted", 2295072),
    (RAM, "--spare=100MB", "00 22 21 20 00 00 08 00", "formatted", 2236704),
    (RAM + USED, "--spare=max", "00 21 d5 20 04 00 08 00", "formatted", 2217248),
    (RAM + USED, "--type=zone-reformat", "00 00 56 e0 10 00 00 00", "formatted", 2236704),
    (RAM + USED, "--type=zone", "00 00 56 e0 14 00 00 22", "formatted", 2236704),
    (OTHER_DVD + ",offer=0x18:4096:16", "--type=fast-reformat", "00 00 10 00 60 00 00 10",
     "formatted", 4096),
    (OTHER_DVD + ",offer=0x19:4096:3", "--type=fragment", "00 00 10 00 64 00 00 03", "formatted",
     4096),
    (OTHER_DVD + ",offer=0x20:4096:258", "--type=0x20", "00 00 10 00 80 00 01 02", "formatted",
     4096),
    (BD_RE, "", "00 b4 74 00 c0 00 30 00", "formatted", 11826176),
    (BD_RE, "--type=full", "00 b4 74 00 00 00 08 00", "formatted", 11826176),
    (BD_RE + USED, "--spare=min", "00 b8 74 00 c0 00 10 00", "formatted", 12088320),
    (BD_RE, "--spare=max --subtype=2", "00 b0 74 00 c2 00 50 00", "formatted", 11564032),
    (BD_RE + USED, "--spare=512MiB --subtype=3", "00 b6 74 00 c3 00 20 00", "formatted", 11957248),
    (BD_RE, "--spare=none --subtype=1", "00 ba 74 00 c5 00 08 00", "formatted", 12219392),
    (BD_RE + USED, "--type=expand-spare", "00 b0 74 00 04 00 08 00", "formatted", 11564032),
    (BD_R, "--subtype=0", "00 b4 74 00 00 00 08 00", "formatted", 11826176),
    (BD_R, "--subtype=1 --spare=min", "00 b8 74 00 c9 00 00 00", "formatted", 12088320),
    (BD_R, "--subtype=2 --type=bd-r", "00 b4 74 00 ca 00 00 00", "formatted", 11826176),
])
def test_each_format(sim, spec, options, descriptor, disc, blocks):
    drive = sim(spec)
    report = done(drive, *options.split())
    assert drive.sent(FORMAT_UNIT) == [(CODE_1, "00 82 00 08 " + descriptor)]
    assert drive.state["disc"] == report["medium_state"] == disc
    assert blocks in (None, drive.state["blocks"])
    assert drive.state["background"] in ("none", "complete")
    assert ("picked because" in prose(report)) == ("--type" not in options)


def test_a_cd_rw_first_gets_fixed_packets_in_page_5(sim):
    drive = sim(CD_RW)
    done(drive)
    (cdb, data), (last, _) = drive.sent(MODE_SELECT, FORMAT_UNIT)
    page = "05 32 00 27 0a 00 00 00 20 00 00 00 00 20 00 96 " + "00 " * 32 + "00 00 08 00"
    assert (cdb, data, last) == ("55 10 00 00 00 00 00 00 3c 00", "00 " * 8 + page, CODE_1)


def test_wait_clears_immed(sim):
    drive = sim(DVD_RW)
    done(drive, "--wait")
    assert drive.sent(FORMAT_UNIT) == [(CODE_1, "00 80 00 08 00 23 10 20 40 00 00 10")]


@pytest.mark.parametrize("spec, header", [(DVD_RW, "00"), (OTHER_DVD, "02")])
def test_a_drive_that_refuses_fov_gets_the_header_that_it_allows(sim, spec, header):
    drive = sim(spec + ",inject=5/26/00@0x04")
    done(drive)
    assert [data[3:5] for _, data in drive.sent(FORMAT_UNIT)] == ["82", header]


SHORT = "00 82 00 08 00 00 00 00 00 04 81 60"
LONG = "00 82 00 08 00 00 00 00 00 00 00 00 00 04 81 60"


@pytest.mark.parametrize("spec, option, lists", [
    (CD_RW, "--legacy", [SHORT]),
    (CD_RW + ",legacy=16", "--legacy", [SHORT, LONG]),
    (CD_RW + ",legacy=16", "--legacy=16", [LONG]),
    (OTHER_CD, "--legacy", [LONG]),
    (OTHER_CD + ",legacy=12", "--legacy", [LONG, SHORT]),
    (OTHER_CD + ",inject=5/20/00@0x23+,inject=5/20/00@0x46+", "--count=max", [LONG]),
])
def test_legacy_lengths(sim, spec, option, lists):
    drive = sim(spec)
    report = done(drive, option)
    assert drive.sent(FORMAT_UNIT) == [(CODE_7, data) for data in lists]
    assert ("only as --legacy=" in prose(report)) == (len(lists) > 1)


def test_a_chosen_legacy_length_is_the_only_one_and_page_5_is_put_back(sim):
    drive = sim(OTHER_CD)
    result = run("format", "--yes", "--legacy=12", drive)
    assert result.status == 5 and "Nothing was changed" in result.err
    assert drive.sent(FORMAT_UNIT) == [(CODE_7, SHORT)]
    assert drive.sent(MODE_SELECT)[-1][1][24:38] == "05 32 01 04 08" and not drive.state["changed"]


@pytest.mark.parametrize("option, flags, blocks",
                         [("--session", "80", 96000), ("--grow", "40", 64000)])
def test_legacy_sessions(sim, option, flags, blocks):
    drive = sim(OTHER_CD + PART)
    report = done(drive, "--legacy", option, "--count=64000")
    assert drive.sent(FORMAT_UNIT) == [(CODE_7,
                                        f"00 82 00 08 00 00 00 00 {flags} 00 00 00 00 00 fa 00")]
    assert drive.state["blocks"] == blocks and not report["plan"]["loses_data"]


def test_dcrt_skips_a_dvd_rams_certification(sim):
    drive = sim(RAM + USED)
    report = done(drive, "--dcrt")
    assert drive.sent(FORMAT_UNIT) == [("04 19 00 00 00 00", "00 a2 00 08 00 22 21 20 00 00 08 00")]
    assert not drive.state["certified"] and "old data may stay readable" in prose(report)


@pytest.mark.parametrize("spec", [OTHER_CD, BD_RE + USED])
def test_try_out_changes_nothing(sim, spec):
    drive = sim(spec)
    report = done(drive, "--try-out")
    assert drive.sent(FORMAT_UNIT)[0][1].startswith("00 86 00 08")
    assert drive.state["try_outs"] == 1 and not drive.state["changed"] and not report["changed"]


@pytest.mark.parametrize("spec, arguments, words", [
    (BD_R, "format --subtype=1", "cannot be undone"),
    (DVD_RW, "format --type=quick", "left in the intermediate state"),
    (DVD_RW + USED, "format --type=quick", "old data may stay readable"),
    (BD_RE + USED, "format", "old data may stay readable"),
    (PLUS_RW + ",background=suspended", "format", "--background=resume would finish"),
    (DVD_RW + USED, "blank", "old data may stay readable"),
    (DVD_RW + USED, "blank", "only disc-at-once"),
    (CD_RW, "format --legacy=16", "list of 12 bytes"),
])
def test_what_the_plan_says(sim, spec, arguments, words):
    drive = sim(spec)
    assert words in prose(run(*arguments.split(), "--dry-run", "--json", drive).drive)
    assert drive.untouched


@pytest.mark.parametrize("spec, arguments, reads", [
    (DVD_RW, "format", True), (DVD_RW, "format --type=quick", False),
    (DVD_RW + USED, "blank", False)])
def test_the_verdict_reads_blocks_or_says_that_it_could_not(sim, spec, arguments, reads):
    drive = sim(spec)
    verb, *options = arguments.split()
    report = done(drive, *options, verb=verb)
    assert ((READ_LAST, "") in drive.sent(READ)) == reads
    assert ("No blocks were read" in prose(report)) != reads


def test_a_new_size_asks_for_a_reload_and_the_same_one_does_not(sim):
    assert "eject it" in prose(done(sim(BD_RE)))
    again = prose(done(sim(BD_RE + USED)))
    assert "eject it" not in again and "only the drive's own report" in again


@pytest.mark.parametrize("spec", [CD_RW + ",disc=written", DVD_RW + USED, DVD_RW + ",disc=damaged"])
@pytest.mark.parametrize("options, byte", [("", "11"), ("--full", "10"), ("--full --wait", "00")])
def test_blank(sim, spec, options, byte):
    drive = sim(spec)
    done(drive, *options.split(), verb="blank")
    assert drive.sent(BLANK) == [(f"a1 {byte}" + " 00" * 10, "")]
    assert (drive.state["disc"], drive.state["minimally_blanked"]) == ("blank", not options)


@pytest.mark.parametrize("spec, formats", [(PLUS_RW, 1), (PLUS_RW + ",background=running", 0)])
def test_background_stop(sim, spec, formats):
    drive = sim(spec + ",seconds=1800")
    report = done(drive, "--background=stop")
    assert drive.sent(CLOSE) == [("5b 01 02 00 00 00 00 00 00 00", "")]
    assert len(drive.sent(FORMAT_UNIT)) == formats == report["plan"]["loses_data"]
    assert drive.state["background"] == report["background_format"] == "suspended"


@pytest.mark.parametrize("spec, type_byte", [(PLUS_RW, "98"), (OTHER_CD + ",mrw=1", "90")])
def test_background_resume_keeps_the_data(sim, spec, type_byte):
    drive = sim(spec + ",background=suspended,percent=30,seconds=1800")
    report = done(drive, "--background=resume")
    assert drive.sent(FORMAT_UNIT) == [(CODE_1, f"00 82 00 08 ff ff ff ff {type_byte} 00 00 01")]
    assert drive.state["background"] == "complete"
    assert not drive.state["data_erased"] and not report["plan"]["loses_data"]


@pytest.mark.parametrize("state, what",
                         [("complete", "stop"), ("suspended", "stop"), ("complete", "resume")])
def test_stop_and_resume_never_become_a_new_format(sim, state, what):
    drive = sim(f"{PLUS_RW},background={state}")
    result = run("format", "--yes", "--json", f"--background={what}", drive)
    assert (result.status, result.drive["result"]) == (0, "skipped") and drive.untouched


def test_early_leaves_a_format_running(sim):
    drive = sim(PLUS_RW + ",seconds=1800")
    result = run("format", "--yes", "--early", "--json", drive)
    assert (result.status, result.drive["result"]) == (0, "started") and drive.state["busy"]


@pytest.mark.parametrize("spec", [
    DVD_RW + ",state=formatting", PLUS_RW + ",state=formatting", PLUS_RW + ",background=running",
    PLUS_RW + ",background=running,fault=progress-none", OTHER_CD + ",mrw=1,background=running"])
def test_status_sees_and_follows_any_programs_format(sim, spec):
    seen = run("status", "--json", sim(spec + ",percent=40,seconds=1800"))
    assert (seen.status, seen.drive["state"]) == (16, "formatting")
    drive = sim(spec + ",percent=40,seconds=1800")
    watched = run("status", "--watch", "--json", drive)
    assert (watched.status, watched.drive["medium_state"]) == (0, "formatted")
    assert not drive.state["busy"]
    assert {cdb[:2] for cdb, _ in drive.sent()} <= {"00", "03", "12", "23", "25", "46", "51", "52"}


@pytest.mark.parametrize("spec, expected", [
    (CD_RW + USED, {"medium": "CD-RW", "medium_state": "formatted", "blocks": 295264}),
    (CD_RW + ",disc=written", {"medium_state": "finalized", "erasable": True}),
    (CD_RW + ",disc=appendable", {"medium_state": "appendable"}),
    (DVD_RW, {"medium_state": "blank", "profile": "0x14", "recording_mode": "sequential"}),
    (DVD_RW + ",disc=intermediate", {"medium_state": "intermediate", "profile": "0x13"}),
    (DVD_RW + ",disc=damaged", {"state": "format-corrupt", "medium_state": "damaged"}),
    (PLUS_RW + ",background=suspended", {"state": "ready", "background_format": "suspended"}),
    (PLUS_RW + ",background=running,percent=25", {"background_format": "running", "percent": 25}),
    (BD_RE + USED, {"spare_area_bytes": 0x3000 * 65536, "supports_quick_certification": True}),
    (BD_R + USED, {"medium_state": "formatted", "formats": []}),
    ("dvr-108,medium=dvd-rom", {"medium": "DVD-ROM", "erasable": False}),
    ("dvr-108,medium=open", {"state": "no-medium", "kind": "optical"}),
])
def test_info(sim, spec, expected):
    drive = sim(spec)
    report = run("info", "--json", drive).drive
    assert {key: report.get(key) for key in expected} == expected and drive.untouched


def test_info_names_each_offer_with_its_size(sim):
    formats = run("info", "--json", sim(DVD_RW)).drive["formats"]
    assert [(row["type"], row["name"], row["blocks"]) for row in formats] == [
        ("0x00", "full", 2297888), ("0x10", "rw-full", 2297888), ("0x15", "quick", 2297888)]
    assert "4.71 GB" in run("info", sim(DVD_RW)).out


def test_list_shows_discs_and_floppies(sim):
    drives = run("list", "--json", sim(PLUS_RW), sim("ufi-floppy")).drives
    assert [(each["kind"], each["medium"]) for each in drives] == [
        ("optical", "DVD+RW"), ("floppy", "1440 KB floppy")]
    assert drives[0]["fix"].startswith("scsifmt format ")


@pytest.mark.parametrize("spec, options, status, words", [
    (CD_RW + PART, "", 0, "usable"),
    (CD_RW + PART, "--full", 0, "usable"),
    ("dvr-108,medium=cd-rom", "", 0, "usable"),
    (CD_RW + PART + ",bad=31999", "", 3, "last block"),
    (CD_RW + PART + ",bad=7+100-101", "--full", 3, "\n7\n100\n101\n"),
    (DVD_RW, "", 0, "No blocks were read"),
    (DVD_RW, "--full", 9, "cannot be scanned"),
    (DVD_RW + ",disc=damaged", "", 3, "not usable"),
    (BD_RE, "", 3, "never been formatted"),
    (PLUS_RW + ",background=running", "", 16, "in the background"),
    ("dvr-108,medium=none", "", 2, "empty"),
])
def test_check(sim, spec, options, status, words):
    drive = sim(spec)
    result = run("check", *options.split(), drive)
    assert result.status == status and words in result.text and drive.untouched, result
