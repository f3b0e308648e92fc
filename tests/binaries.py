"""Short built-in binaries as files, for tests that need many runs."""

import json

SHORT = ("--set", "source.orbits=14", "--set", "source.chi_p=0")


def write_binary(eccflow, path, **options):
    """An aligned binary of 14 orbits with its counterpart, unless the options say otherwise."""
    pipeline = path.with_name("write_binary.json")
    source = {"stage": "synthetic", "options": {"orbits": 14, "chi_p": 0} | options}
    inputs = {"value": "source.modes", "zeroecc": "source.zeroecc"}
    sink = {"stage": "write_hdf5", "inputs": inputs, "options": {"path": str(path).replace("$", "$$")}}
    pipeline.write_text(json.dumps({"nodes": {"source": source, "write": sink}}))
    eccflow("run", pipeline)
    return path
