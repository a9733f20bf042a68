"""Runs the firmware's images in QEMU, and holds them against their budgets. docs/firmware.md says how.

    images.py tape PROFILE      records the profile's tape on the PC
    images.py play PROFILE      runs its test image on the tape; fails unless it does all that the PC did
    images.py stacks PROFILE    prints the stacks that it needs, as an option for the link
    images.py check PROFILE...  prints what each image takes; fails if one is over its budget
"""
import json
import re
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

KB = 1024
USUAL_BUDGET = "Image: Cortex-M4F, 128 KB of flash, 40 KB of RAM, 3 million instructions a second."
MACHINES = {"Cortex-M0+": "mps2-an385", "Cortex-M3": "mps2-an385", "Cortex-M4F": "mps2-an386"}
# Where the usual settings are not those that the budget is for.
SETTINGS = {"holter": "ecg_rate_hz 500 rotation on motion_rate_hz 100"}

TAPE_ADDRESS, MOST_TAPE_BYTES = 0x21000000, 16 * KB * KB
INSTRUCTIONS_A_TICK, LAP_S = 40, 10
CRASHED = 2
# What the core pushes for an interrupt, with a word of alignment, and what a floating-point unit adds to that.
EXCEPTION_BYTES, FPU_BYTES = 36, 72
SPARE_STACK_BYTES = 64  # For a word that was reserved but never written, and for paths a little deeper than the tape's.


@dataclass
class Budget:
    core: str
    flash: int
    ram: int
    instructions_per_s: int


@dataclass
class Run:
    instructions_per_s: int  # In the busiest lap.
    loop_stack: int
    interrupt_stack: int


def path_of(profile: str, suffix: str) -> Path:
    return Path("build/firmware", profile + suffix)


def budget_of(profile: str) -> Budget:
    path = Path("firmware/profiles", profile + ".c")
    stated = re.search(r"Image:.*", path.read_text())
    pattern = r"Image: (\S+), (\d+) KB of flash, (\d+) KB of RAM, ([\d.]+) million instructions a second"
    fields = re.match(pattern, stated[0] if stated else USUAL_BUDGET)
    if not fields or fields[1] not in MACHINES:
        sys.exit(f"{path}: its budget must read like '{USUAL_BUDGET}', for one of {', '.join(MACHINES)}")
    return Budget(fields[1], int(fields[2]) * KB, int(fields[3]) * KB, round(float(fields[4]) * 1e6))


def run(*command: str) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, timeout=600)
    if done.returncode:
        sys.exit(f"{done.stdout}{' '.join(command)} failed")
    return done.stdout


def record(profile: str) -> None:
    tape = path_of(profile, ".tape")
    run("build/exercise", profile, str(tape), *SETTINGS.get(profile, "").split())
    if tape.stat().st_size > MOST_TAPE_BYTES:
        sys.exit(f"{tape}: it is too long for the emulated board; shorten tests/firmware/qemu/exercise.c")


def qemu(image: Path, core: str) -> list[str]:
    return ["qemu-system-arm", "-machine", MACHINES[core], "-display", "none", "-nodefaults", "-semihosting",
            "-icount", "shift=0,sleep=off", "-kernel", str(image)]


def emulate(image: Path, tape: Path, core: str) -> Run:
    output = run(*qemu(image, core), "-device", f"loader,file={tape},addr={TAPE_ADDRESS},force-raw=on")
    *ticks, outcome, played, loop_stack, interrupt_stack = (int(word, 16) for word in re.findall(r"=(\w{8})", output))
    if outcome or played != tape.stat().st_size:
        sys.exit(f"{image}: it {'crashed' if outcome == CRASHED else 'differs from the PC'} at byte {played} of {tape}")
    busiest = max(earlier - later for earlier, later in zip(ticks, ticks[1:]))
    # As if an interrupt came when the main loop is at its deepest.
    loop_stack += EXCEPTION_BYTES + (FPU_BYTES if core.endswith("F") else 0) + SPARE_STACK_BYTES
    return Run(busiest * INSTRUCTIONS_A_TICK // LAP_S, loop_stack + -loop_stack % 8, interrupt_stack // 8 * 8 + 8)


def play(profile: str) -> None:
    seen = emulate(path_of(profile, ".test"), path_of(profile, ".tape"), budget_of(profile).core)
    path_of(profile, ".run").write_text(json.dumps(asdict(seen)))


def run_of(profile: str) -> Run:
    return Run(**json.loads(path_of(profile, ".run").read_text()))


def print_stacks(profile: str) -> None:
    seen = run_of(profile)
    print(f"-Wl,--defsym=vk_loop_stack_size={seen.loop_stack},--defsym=vk_interrupt_stack_size={seen.interrupt_stack}")


def print_row(*cells: object) -> None:
    print("{:9}{:11}{:>16}{:>16}{:>13}{:>23}".format(*cells))


def check(profiles: list[str]) -> None:
    excesses = []
    print_row("profile", "core", "flash", "RAM with stack", "worst stack", "instructions a second")
    for profile in profiles:
        budget, seen, image = budget_of(profile), run_of(profile), path_of(profile, ".elf")
        text, data, zeroed = map(int, run("arm-none-eabi-size", str(image)).splitlines()[1].split()[:3])
        figures = {"bytes of flash": (text + data, budget.flash), "bytes of RAM": (data + zeroed, budget.ram),
                   "instructions a second": (seen.instructions_per_s, budget.instructions_per_s)}
        flash, ram, instructions = (f"{used} of {most}" for used, most in figures.values())
        print_row(profile, budget.core, flash, ram, seen.loop_stack + seen.interrupt_stack, instructions)
        excesses += [f"{image}: {used - most} {what} too many" for what, (used, most) in figures.items() if used > most]
    print("In QEMU, each did byte for byte what it does on the PC.", flush=True)
    sys.exit("\n".join(excesses) or 0)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["tape", name]:
            record(name)
        case ["play", name]:
            play(name)
        case ["stacks", name]:
            print_stacks(name)
        case ["check", *names]:
            check(names)
        case _:
            sys.exit(__doc__)
