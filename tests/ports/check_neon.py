"""check_neon.py BUILD: disassembles a build for ARM, and fails if an ECC_KERNEL has no loop of NEON code.

It prints, for each kernel, how many of the arithmetic instructions inside its loops work on vectors. The scalar ones
are mostly the remainders of vector loops.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

KERNEL = re.compile(r"^ECC_KERNEL\(\s*(\w+)", re.MULTILINE)
INSTRUCTION = re.compile(r"^ *([0-9a-f]+):\t(\S+)\t?(.*)", re.MULTILINE)
BRANCH = re.compile(r"b(\..*)?|[ct]bn?z")
ARITHMETIC = re.compile(r"f(?!mov|csel).*|[su]cvtf")
INTEGER_ARITHMETIC = re.compile(r"add|sub|and|orr|eor|[su]?sh[lr]l?2?")
VECTOR = re.compile(r"v\d+\.(2d|4s|8h|16b)")
KNOWN_SCALAR = {
    "accumulate_turns": "a running product",
    "find_places": "a search, each step of which starts where the last ended",
    "evaluate_logs": "its loop needs masks, which NEON lacks",
}


def in_loops(code):
    """The name and operands of the instructions that lie between a backward branch and its target."""
    instructions = [(int(address, 16), name, operands) for address, name, operands in INSTRUCTION.findall(code)]
    loops = [
        (int(re.search(r"([0-9a-f]+) <", operands)[1], 16), address)
        for address, name, operands in instructions
        if BRANCH.fullmatch(name)
    ]
    return [(name, rest) for address, name, rest in instructions if any(top <= address <= end for top, end in loops)]


def count_arithmetic(code):
    """On vectors, and on scalars. Integers count only in a kernel that has no other numbers."""
    looped = in_loops(code)
    operands = [rest for name, rest in looped if ARITHMETIC.fullmatch(name)]
    operands = operands or [rest for name, rest in looped if INTEGER_ARITHMETIC.fullmatch(name)]
    vector = sum(bool(VECTOR.match(rest)) for rest in operands)
    return vector, len(operands) - vector


def kernels(build):
    """The source, name and disassembly of each. The compiler may have made several copies of one."""
    for unit in json.loads((build / "compile_commands.json").read_text()):
        source = Path(unit["file"])
        if names := KERNEL.findall(source.read_text()):
            compiled = build / re.search(r" -o (\S+)", unit["command"])[1]
            listing = subprocess.check_output(
                ["aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", compiled], text=True
            )
            for name in names:
                yield source, name, re.findall(rf"<{name}_neon[\w.]*>:\n(.*?)(?:\n\n|\Z)", listing, re.DOTALL)


def main(build):
    found, scalar_kernels = 0, []
    for source, name, copies in kernels(build):
        vector, scalar = min(map(count_arithmetic, copies), default=(0, 0))
        print(f"{vector:5} of {vector + scalar:4}  {name} in {source.parent.name}/{source.name}")
        found += bool(vector)
        if not vector and name in KNOWN_SCALAR:
            print(f"{'':15}{KNOWN_SCALAR[name]}")
        elif not vector:
            scalar_kernels.append(name)
    if not found or scalar_kernels:
        sys.exit(f"no loop of NEON code in: {', '.join(scalar_kernels) or 'the whole build'}")
    print(f"{found} kernels have loops of NEON code")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
