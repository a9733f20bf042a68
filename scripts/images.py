"""Runs the firmware's images in QEMU, and holds them against their budgets. docs/firmware.md says how.

    images.py tape PROFILE      records the profile's tape on the PC
    images.py stack PROFILE     prints the stacks that the image needs, as options of the linker
    images.py check PROFILE...  prints what each takes; fails if it is over a budget, or differs from the PC
"""
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

KB = 1024
USUAL_BUDGET = "Image: Cortex-M4F, 128 KB of flash, 40 KB of RAM, 3 million instructions a second."
MACHINES = {"Cortex-M0+": "mps2-an385", "Cortex-M3": "mps2-an385", "Cortex-M4F": "mps2-an386"}
# Where the usual settings are not those that the budget is for.
SETTINGS = {"holter": "ecg_rate_hz 500 rotation on motion_rate_hz 100"}

TAPE_ADDRESS, MOST_TAPE_BYTES = 0x21000000, 16 * KB * KB
INSTRUCTIONS_A_TICK, LAP_S = 40, 10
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


def play(image: Path, tape: Path, core: str) -> Run:
    output = run("qemu-system-arm", "-machine", MACHINES[core], "-display", "none", "-nodefaults", "-semihosting",
                 "-icount", "shift=0,sleep=off", "-kernel", str(image),
                 "-device", f"loader,file={tape},addr={TAPE_ADDRESS},force-raw=on")
    *ticks, outcome, played, loop_stack, interrupt_stack = (int(word, 16) for word in re.findall(r"=(\w{8})", output))
    if outcome or played != tape.stat().st_size:
        sys.exit(f"{image}: it {'crashed' if outcome == 2 else 'differs from the PC'} at byte {played} of {tape}")
    busiest = max(earlier - later for earlier, later in zip(ticks, ticks[1:]))
    return Run(busiest * INSTRUCTIONS_A_TICK // LAP_S, loop_stack, interrupt_stack)


def stacks_for(seen: Run, core: str) -> tuple[int, int]:
    """As if an interrupt came at the main loop's deepest."""
    exception = EXCEPTION_BYTES + (FPU_BYTES if core.endswith("F") else 0)
    loop, interrupt = seen.loop_stack + exception + SPARE_STACK_BYTES, seen.interrupt_stack + 1
    return loop + -loop % 8, interrupt + -interrupt % 8


def print_stacks(profile: str) -> None:
    core = budget_of(profile).core
    loop, interrupt = stacks_for(play(path_of(profile, ".roomy"), path_of(profile, ".tape"), core), core)
    print(f"--defsym=vk_loop_stack_size={loop} --defsym=vk_interrupt_stack_size={interrupt}")


def check(profile: str) -> tuple[str, list[str]]:
    """Its row of the table, and its excesses."""
    budget, image = budget_of(profile), path_of(profile, ".elf")
    seen = play(image, path_of(profile, ".tape"), budget.core)
    text, data, zeroed = map(int, run("arm-none-eabi-size", str(image)).splitlines()[1].split()[:3])
    figures = {"bytes of flash": (text + data, budget.flash), "bytes of RAM": (data + zeroed, budget.ram),
               "instructions a second": (seen.instructions_per_s, budget.instructions_per_s)}
    flash, ram, instructions = (f"{used} of {most}" for used, most in figures.values())
    row = f"{profile:9}{budget.core:11}{flash:>16}{ram:>16}{sum(stacks_for(seen, budget.core)):13}{instructions:>23}"
    return row, [f"{image}: {used - most} {what} too many" for what, (used, most) in figures.items() if used > most]


def check_all(*profiles: str) -> None:
    with ThreadPoolExecutor() as pool:
        rows, excesses = zip(*pool.map(check, profiles))
    print(f"{'profile':9}{'core':11}{'flash':>16}{'RAM with stack':>16}{'worst stack':>13}{'instructions a second':>23}")
    print(*rows, "In QEMU, each did byte for byte what it does on the PC.", sep="\n", flush=True)
    sys.exit("\n".join(line for lines in excesses for line in lines) or 0)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["tape", name]:
            record(name)
        case ["stack", name]:
            print_stacks(name)
        case ["check", *names] if names:
            check_all(*names)
        case _:
            sys.exit(__doc__)
