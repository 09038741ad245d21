"""Prices traces with llvm-mca, and prints the table of scripts/estimate-arm.

usage: model.py ARCHITECTURE PROGRAM FOLDER [-v]

FOLDER has `trace` from plugin.c, the program's output in `cases`, and for x86-64 its timed output in `times`.
"""

import hashlib
import os
import re
import subprocess
import sys
import threading
from collections import defaultdict, namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

architecture, program, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
is_verbose = "-v" in sys.argv

# The cores that are modelled, and the cycles that each loses to a mispredicted branch. RISC-V is only counted.
CORES = {
    "aarch64": {"neoverse-n1": 11, "neoverse-v1": 11, "neoverse-v2": 10},
    "x86_64": {"native": 18},
    "riscv64": {},
}[architecture]

# The model charges 100 cycles for a call, so calls become jumps. Every address in the code becomes one label.
REWRITES = {
    "aarch64": [(r"^bl\s", "b "), (r"^blr\s", "br "), (r"^svc.*", "nop")],
    "x86_64": [(r"^callq?\s+(?=\*)", "jmpq "), (r"^callq?\s", "jmp "), (r"^retq?.*", "jmpq *%rsp"), (r"^syscall.*", "nop")],
    "riscv64": [],
}[architecture]

# The model is slow, so of a longer trace it prices this many evenly spaced windows, of this many instructions.
WINDOWS, WINDOW = 40, 400

Measure = namedtuple("Measure", "units instructions misses cycles seconds")


def disassemble():
    """The text of the instruction at each address."""
    command = ["llvm-objdump-22", "--disassemble", "--no-show-raw-insn", program]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return dict(re.findall(r"^ *([0-9a-f]+):\s+(.*)$", listing, re.MULTILINE))


def rewritten(text):
    text = re.split(r"\s(?://|# )", text)[0]
    text = re.sub(r"0x[0-9a-f]+ <.*", "label", text)
    for pattern, replacement in REWRITES:
        text = re.sub(pattern, replacement, text)
    return text


def cycles(source, core):
    """The modelled cycles. They are kept on disk, since tuning leaves most traces as they were."""
    kept = folder / "priced" / hashlib.sha256(f"{core}\n{source}".encode()).hexdigest()
    if not kept.exists():
        command = ["llvm-mca-22", f"-mtriple={architecture}-linux-gnu", f"-mcpu={core}", "-iterations=1"]
        command += ["-instruction-info=false", "-resource-pressure=false"]
        report = subprocess.run(command, input=f"label:\n{source}\n", capture_output=True, text=True)
        if report.returncode != 0:
            sys.exit(report.stderr[-2000:])
        # Another thread may want the same trace, and must not find a half-written file.
        own = kept.with_suffix(f".{threading.get_ident()}")
        own.write_text(re.search(r"Total Cycles:\s+(\d+)", report.stdout)[1])
        own.replace(kept)
    return int(kept.read_text())


def sampled(addresses):
    if len(addresses) <= WINDOWS * WINDOW:
        return addresses
    starts = (window * len(addresses) // WINDOWS for window in range(WINDOWS))
    return [address for start in starts for address in addresses[start : start + WINDOW]]


def read_lines(name):
    return [line.split("\t") for line in (folder / name).read_text().splitlines()]


def measure_all():
    """For each work, for each input, each contender's measure. Ours is the first."""
    code = disassemble()
    parts = re.split(r"misses (\d+)\n", (folder / "trace").read_text())
    cases = read_lines("times" if architecture == "x86_64" else "cases")

    def measure(case, trace, misses):
        addresses = trace.split()
        sample = sampled(addresses)
        texts = {address: rewritten(code[address]) for address in set(sample)}
        source = "\n".join(texts[address] for address in sample)
        priced = {core: cycles(source, core) * len(addresses) / len(sample) for core in CORES}
        return Measure(int(case[3]), len(addresses), int(misses), priced, float(case[4]))

    (folder / "priced").mkdir(exist_ok=True)
    works = defaultdict(lambda: defaultdict(dict))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for case, result in zip(cases, pool.map(measure, cases, parts[::2], parts[1::2]), strict=True):
            works[case[0]][case[1]][case[2]] = result
    return works


def speedup(ours, theirs, cores, counts_misses=False):
    def cost(measure, core):
        return measure.cycles[core] + counts_misses * CORES[core] * measure.misses

    return geometric_mean(cost(theirs, core) / cost(ours, core) for core in cores)


def mean_and_range(ratios):
    mean = f"{geometric_mean(ratios.values()):.2f}"
    if len(ratios) == 1:
        return mean
    least, most = min(ratios, key=ratios.get), max(ratios, key=ratios.get)
    return f"{mean}; {ratios[least]:.2f} ({least}) to {ratios[most]:.2f} ({most})"


def print_row(work, peer, pairs):
    """`pairs` has our measure and the peer's for each input."""

    def both(figure):
        return " : ".join(f"{geometric_mean(figure(pair[side]) for pair in pairs.values()):.2f}" for side in (0, 1))

    def ratios(ratio):
        return mean_and_range({name: ratio(*pair) for name, pair in pairs.items()})

    cells = [work, peer, both(lambda measure: measure.instructions / measure.units)]
    for core in CORES:
        cells.append(both(lambda measure: measure.cycles[core] / measure.units))
    if CORES:
        cells.append(ratios(lambda ours, theirs: speedup(ours, theirs, CORES)))
        cells.append(ratios(lambda ours, theirs: speedup(ours, theirs, CORES, counts_misses=True)))
    else:
        cells.append(ratios(lambda ours, theirs: theirs.instructions / ours.instructions))
    if architecture == "x86_64":
        cells.append(ratios(lambda ours, theirs: theirs.seconds / ours.seconds))
    print("|", " | ".join(cells), "|")


def main():
    works = measure_all()
    heads = ["Work", "Against", "Instructions", *(f"Cycles on {core}" for core in CORES)]
    heads += ["Estimated ratio", "With mispredictions"] if CORES else ["Ratio of instructions"]
    heads += ["Timed ratio"] * (architecture == "x86_64")
    print("Counts are for a value or a byte, ours : the peer's. Cycles are estimates. A ratio above 1 is in our favour.\n")
    print("|", " | ".join(heads), "|\n|" + "---|" * len(heads))
    for work, inputs in works.items():
        us, *peers = next(iter(inputs.values()))
        for peer in peers:
            pairs = {name: (measures[us], measures[peer]) for name, measures in inputs.items()}
            print_row(work, peer, pairs)
            for name in pairs if is_verbose else ():
                print_row(f"… {name}", peer, {name: pairs[name]})


main()
