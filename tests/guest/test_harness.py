"""The kernel and Debian's tools read the simulated drives as real ones. scsifmt takes no part."""
import os
import re

import pytest

from rig import modprobe, run, settle, wait_until

SMALL_DISK = "sas-520,blocks=131072"
SMALL_DISK_BYTES = 131072 * 512
USABLE_DISK = SMALL_DISK + ",block-size=512"
TEST_UNIT_READY = ["00"] * 6
REZERO_UNIT = ["01"] + ["00"] * 5  # the kernel never sends it, so a fault can wait for it


def output(*command):
    return run(*command, check=True).stdout


def test_a_520_byte_disk_appears_but_is_of_no_use_to_linux(attach):
    drive = attach("sas-520,serial=HARNESS1")
    inquiry = output("sg_inq", drive.sg)
    assert "Peripheral device type: disk" in inquiry
    assert "Unit serial number: HARNESS1" in inquiry
    assert "Logical block length=520 bytes" in output("sg_readcap", drive.sg)
    assert drive.kernel_bytes == 0
    assert any("/wwn-0x5" in link for link in drive.by_id)


def test_sg_format_takes_it_to_512_and_it_carries_a_file_system(attach, mount):
    drive = attach(SMALL_DISK + ",seconds=3")
    mark = drive.mark()
    output("sg_format", "--format", "--size=512", "--count=131072", "--quick", "--early", drive.sg)
    assert re.search(r"Progress indication: [\d.]+% done",
                     output("sg_requests", "--progress", drive.sg))
    sent = [(entry["cdb"], entry["out"]) for entry in drive.commands(mark) if entry["destructive"]]
    assert sent == [("04 18 00 00 00 00", "00 02 00 00")]

    wait_until(lambda: drive.state()["formats_completed"], "the format")
    drive.rescan()
    assert (drive.kernel_bytes, drive.kernel_block_size) == (SMALL_DISK_BYTES, 512)
    output("mkfs.ext4", "-q", drive.block)
    folder = mount(drive.block)
    (folder / "file").write_bytes(data := os.urandom(300000))
    output("umount", folder)
    assert (mount(drive.block) / "file").read_bytes() == data


def test_sg_format_waits_for_a_drive_that_holds_the_command(attach):
    drive = attach(SMALL_DISK + ",seconds=1")
    output("sg_format", "--format", "--size=512", "--quick", "--wait", drive.sg)
    state = drive.state()
    assert (state["formats_completed"], state["block_size"]) == (1, 512)


def test_a_disk_with_protection_information_is_readable(attach):
    drive = attach(USABLE_DISK + ",protection=1")
    assert "prot_en=1" in output("sg_readcap", "--16", drive.sg)
    output("dd", f"if={drive.block}", "of=/dev/null", "count=8", "iflag=direct")


def test_a_disk_can_arrive_while_it_formats(attach):
    drive = attach("sas-520,state=formatting,seconds=500", sg_only=True)
    assert "% done" in output("sg_requests", "--progress", drive.sg)


def test_an_optical_drive_attaches(attach):
    drive = attach("dvr-108,medium=dvd+rw")
    assert drive.block.startswith("/dev/sr")
    assert re.search(r"Mounted Media: +1Ah, DVD\+RW", output("dvd+rw-mediainfo", drive.block))


@pytest.mark.parametrize("model", ["sdx-700c", "lto-6"])
def test_a_tape_drive_attaches(attach, model):
    drive = attach(model)
    assert drive.nst == drive.st.replace("/st", "/nst")
    output("mt-st", "-f", drive.nst, "rewind")
    assert "BOT ONLINE" in output("mt-st", "-f", drive.nst, "status")


def test_a_short_reply_keeps_its_length(attach):
    drive = attach("sas-520")
    result = run("sg_raw", "--request=200", drive.sg, "12", "00", "00", "00", "05", "00")
    assert "Received 5 bytes" in result.stderr


def test_a_shelf_of_drives_each_with_its_own_identity(rig):
    drives = rig.attach_many(["sas-520"] * 12)
    assert len({drive.block for drive in drives}) == 12
    assert len({drive.by_id[0] for drive in drives}) == 12


def test_two_paths_reach_one_unit_and_two_units_share_a_target(rig):
    first, neighbour = rig.attach_units([USABLE_DISK] * 2)
    second = rig.second_path(first)
    assert neighbour.address == first.address.removesuffix("0") + "1"
    assert second.address.split(":")[0] != first.address.split(":")[0]
    ids = [(drive.sysfs / "wwid").read_text() for drive in (first, second, neighbour)]
    assert ids[0] == ids[1] != ids[2]


def test_a_drive_can_be_pulled_out_or_vanish(rig):
    pulled, vanishing = rig.attach_many(["sas-520", "sas-520,inject=gone@0x01"])
    nodes = [pulled.sg, vanishing.sg]
    pulled.remove()
    assert run("sg_raw", vanishing.sg, *REZERO_UNIT).status != 0
    wait_until(lambda: not any(map(os.path.exists, nodes)), "the nodes to go")


def test_lost_commands_fail_and_the_drive_goes_on(attach):
    drive = attach("sas-520,inject=timeout@0x01:1,inject=transport@0x01:2")
    assert "DID_TIME_OUT" in run("sg_raw", "--timeout=1", drive.sg, *REZERO_UNIT).stderr
    assert "communication failure" in run("sg_raw", drive.sg, *REZERO_UNIT).stderr
    assert run("sg_raw", drive.sg, *TEST_UNIT_READY).status == 0


def test_a_bad_key_is_reported(attach):
    with pytest.raises(RuntimeError, match="no-such-key"):
        attach("sas-520,no-such-key=1")


def test_drives_that_others_wrote(scsi_debug, qemu_hd, qemu_cd, mount):
    units = scsi_debug(max_luns=2, sector_size=4096)
    assert [unit.kernel_block_size for unit in units] == [4096, 4096]
    assert "QEMU HARDDISK" in output("sg_inq", qemu_hd.sg)
    assert os.path.ismount(mount(qemu_cd.block, "-o", "ro"))


def test_the_kernel_can_put_a_disk_to_use(attach):
    modprobe("dm_mod", "md_mod", "loop", "isofs")
    drive = attach(USABLE_DISK)
    run("sfdisk", drive.block, input=",8M\n", check=True)
    settle()
    output("dmsetup", "create", "held", "--table", f"0 8 linear {drive.block}1 0")
    try:
        assert list(drive.sysfs.glob("block/*/sd*1/holders/dm-*"))
    finally:
        output("dmsetup", "remove", "--retry", "held")
