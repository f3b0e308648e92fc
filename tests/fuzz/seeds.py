"""Writes small sound inputs for each fuzzer into FOLDER/NAME/."""

import bz2
import gzip
import io
import json
import sys
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

T = np.arange(48) * 0.5
H = 0.1 * np.exp(-1j * T)


def written(save: Callable[..., None], *arrays: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    save(file, *arrays, **options)
    return file.getvalue()


def table(*columns: Any, **options: Any) -> bytes:
    return written(np.savetxt, np.column_stack(columns), fmt="%.4g", **options)


def text_seeds() -> Iterator[bytes]:
    plain = table(T, H.real, H.imag)
    yield from (plain, plain + plain[-99:], gzip.compress(plain, mtime=0), plain.decode().encode("utf-16"), table(T, H))
    yield b"t;Re(h_{2,2});Im(h_{2,2})\r\n" + plain.replace(b" ", b";").replace(b".", b",")
    yield b"@mp_psi4_l2_m-1_r100.00.asc\nt=x,re=y,im=z\nx y z\n" + plain
    yield b'title\n,"t","h22"\n0,1D0,(1+-2j)\n1,2.5-101,"(3, 4)"\n2,3*^0,4i\nEND'
    for header in "1:t 2:amp 3:phase", "Time [s] A omega", "t hp hx", "[1] = t\n[2] = phi22_zeroecc\n[3] = freq":
        yield table(T, 1 + H.real, 7 * T, header=header)
    yield table(T, H.real, H.imag / 2, header="t h+ hx")
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name in "a/h_l2_m2_r1.dat", "b/h_l2_m2_r1.dat", "long" * 30 + "/h_l2_m1_r1.dat":
            entry = tarfile.TarInfo(name)
            entry.size = 90 + plain[90:].index(b"\n") + 1
            tar.addfile(entry, io.BytesIO(plain))
    yield archive.getvalue().rstrip(b"\0")


def numpy_seeds() -> Iterator[bytes]:
    yield written(np.save, np.column_stack([T, H.real, H.imag]).astype(">f4").T)
    yield written(np.save, np.column_stack([T, H]))
    yield written(np.save, np.rec.fromarrays([T, H, 9 * T], formats="f8,c16,f4", names="t,h22,phase21"))
    for save in np.savez, np.savez_compressed:
        yield written(save, t=T[:9], h22=H[:9], h22_zeroecc=H[:9], memory_from=1.0)


def sxs_seeds() -> Iterator[bytes]:
    for ell_max, widths in (2, [64]), (3, [64]), (2, [16, 4, 3, 1, 40]):
        times = T[1:9].view(np.uint64)
        columns = 2 * ((ell_max + 1) ** 2 - 4) + 3
        words = np.r_[times[0], times[1:] ^ times[:-1]].tobytes() + np.resize(H.real, 8 * columns).tobytes()
        header = bytes([8, 2, ell_max, len(widths), *widths])
        yield from (b"\0" + header + bz2.compress(words), b"\1" + header + words, b"\3" + header + words)
    entry = {
        "data_info": {"data_type": "h", "spin_weight": float("nan")},
        "validation": {"md5sum": "0", "h5_file_size": 3},
        "modifications": {"add_memory": {"integration_start_time": 9}},
    }
    yield from (b"\4" + json.dumps(entry).encode(), b"\6" + json.dumps({"/group": entry}).encode())
    yield b"\5relaxation-time = 6.4e+02\n"


def pipeline_seeds() -> Iterator[bytes]:
    options = {"number": "$n", "count": 2, "choice": "${c}", "flag": True, "text?": "$$é", "list": [1, 2e3]}
    pipeline = {
        "parameters": {"n": 3, "c": {"default": "a", "choices": ["a", "b"], "implies": {"n": 1}, "help": "?"}},
        "nodes": {
            "a": {"stage": "step", "options": options},
            "b": {"stage": "step", "inputs": {"in": ["a.out", "a"], "any?": "a.yes"}, "when": "a.yes"},
        },
        "result": "b.out",
        "outputs": ["a.out"],
    }
    yield json.dumps(pipeline, ensure_ascii=False).encode("utf-8-sig")
    yield json.dumps(pipeline | {"sweep": {"n": [1, 2], "a.count": [3, 4]}}).encode()
    yield json.dumps({"nodes": {"a": {"stage": "step"}}, "result": "a"}).encode("utf-16")


if __name__ == "__main__":
    for seeds in text_seeds, numpy_seeds, sxs_seeds, pipeline_seeds:
        folder = Path(sys.argv[1], seeds.__name__.removesuffix("_seeds"))
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds()):
            (folder / f"seed{number}").write_bytes(seed)
