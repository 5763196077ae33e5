"""Beside Debian's sg_turs and sg_format, in the guest."""
import statistics
import sys
import time

from rig import Rig, run

ROUNDS = 7


def seconds(*command):
    start = time.monotonic()
    assert run(*command).stderr == ""
    return time.monotonic() - start


def status_of_128(rig):
    nodes = [unit.sg for unit in rig.scsi_debug(max_luns=128)]
    loop = ["sh", "-c", 'for node; do sg_turs "$node"; done', "-", *nodes]
    commands = {"a shell loop of sg_turs": loop,
                "scsifmt status NODE...": ["scsifmt", "status", *nodes],
                "scsifmt status": ["scsifmt", "status"]}
    rounds = [{name: seconds(*command) for name, command in commands.items()}
              for _ in range(ROUNDS)]
    medians = {name: statistics.median(taken[name] for taken in rounds) for name in commands}
    for name, median in medians.items():
        print(f"{len(nodes)} units, {name}: {median:.3f} s, "
              f"{medians['a shell loop of sg_turs'] / median:.1f} times the loop's speed")


def one_format(rig):
    for command in (["scsifmt", "format", "--yes"], ["sg_format", "--format", "--quick"]):
        drive = rig.attach("sas-512,blocks=65536,seconds=5.2")
        mark = drive.mark()
        kib = run("/usr/bin/time", "-f", "%M", *command, drive.sg, check=True).stderr.split()[-1]
        end = drive.state()["finished_ms"]
        seen = min(line["ms"] for line in drive.commands(mark)
                   if line["cdb"].startswith("00") and line["ms"] >= end)
        print(f"{command[0]}, a 5.2 s format: seen {(seen - end) / 1000:.2f} s late, "
              f"{int(kib) / 1024:.1f} MiB")


if __name__ == "__main__":
    for measurement in [globals()[name] for name in sys.argv[1:]] or [status_of_128, one_format]:
        with Rig() as attached:
            measurement(attached)
