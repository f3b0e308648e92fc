"""Every plugin in plugins/ passes check-plugin. One that needs a file or an option gets it from ARGUMENTS."""

import json
import sys

import h5py
import numpy as np
import pytest
from eob import Binary
from plugin_tools import HERE, RUN_CHECKS, build, passed

sys.path.append(str(HERE.parent / "cli"))
import waveform_files

SOURCES = [path for path in (HERE.parents[1] / "plugins").glob("*/*") if path.suffix == ".c" or any(path.glob("*.c"))]
FAMILIES = {path.stem: path.parent.name for path in sorted(SOURCES)}
WITH_KNOWN_ANSWERS = {"extrema", "envelope", "frame", "memory", "signal", "clean", "definition", "estimator", "average"}

# Options turn on the stages that pass their input through by default.
ARGUMENTS = {
    "read_hdf5": ["ours.h5"],
    "read_horizons": ["Horizons.h5", "ours.h5 --expect-failure"],
    "read_lvcnr": ["lvcnr.h5"],
    "read_maya": ["maya.h5"],
    "read_multipole": ["mp_psi4.h5"],
    "read_numpy": ["arrays.npz"],
    "read_sxs": ["Strain_N2.h5"],
    "read_text": ["columns.txt.gz", "punctures.dat", "ours.h5 --expect-failure"],
    "read_provenance": ["ours.h5", "result.json", "lvcnr.h5 --expect-failure"],
    "unrecognised": ["junk.bin --expect-failure", ". --expect-failure"],
    "from_columns": ["--within table.json --plugins as_table.so"],
    "known_truth": ["", "truth.txt", "--set waveform=ours.h5"],
    "integrate_psi4": ["", "--within psi4.json"],
    "to_seconds": ["", "--within units.json"],
    "observe_run": ["--within steer.json"],
    "steer": ["--within steer.json"],
    "align_mergers": ["--within spec.json"],
    "truncate": ["--set flow=0.006"],
    "savitzky_golay": ["--set mode=on"],
    "move_envelopes": ["--within moved.json"],
    "circular": ["--set enabled=true"],
    "synthetic": ["--set orbits=6 --set memory=true --set noise=1e-4"],
    "plot_diagnostics": ["figure.svg"],
    "write_figure": ["figure.png", "figure.svg"],
}

AS_TABLE = """#include <eccflow/kit.h>
static const ecc_port inputs[] = {{"value", ECC_ANY}, {0}}, outputs[] = {{"table", ECC_TABLE}, {0}};
static ecc_status run(const ecc_call *call) {
    ecc_table table;
    if (ecc_as_table(call, call->input_types[0], call->inputs[0], &table))
        return ECC_FAILED;
    return ecc_publish(call, 0, &table);
}
ECC_STAGE(.name = "as_table", .family = "check", .inputs = inputs, .outputs = outputs, .run = run);"""


def write_chain(path, *nodes):
    """A pipeline in which each (stage, input, options) feeds the next."""
    specs = {
        f"n{i}": {"stage": stage, "inputs": {port: f"n{i - 1}"} if port else {}, "options": options}
        for i, (stage, port, options) in enumerate(nodes)
    }
    path.write_text(json.dumps({"nodes": specs, "result": f"n{len(nodes) - 1}"}))


@pytest.fixture(scope="module")
def samples(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    binary = ["--set=source.chi_p=0", "--set=source.orbits=12", "--set=source.step=2"]
    eccflow("measure", *binary, "--save", "source=ours.h5", "-o", "result.json", cwd=folder)
    with h5py.File(folder / "ours.h5") as file:
        wave = waveform_files.load(file)
    t, h = wave.t, wave.h22
    psi4 = np.gradient(np.gradient(h, t), t)
    waveform_files.save_rpdmb(folder / "Strain_N2.h5", wave, sidecar={})
    np.savez_compressed(folder / "arrays.npz", t=t, h22=h)
    np.savetxt(folder / "columns.txt.gz", waveform_files.rows(t, h), header="t re im")
    with h5py.File(folder / "lvcnr.h5", "w") as file:
        for name, y in ("amp_l2_m2", abs(h)), ("phase_l2_m2", np.unwrap(np.angle(h))):
            file.update({f"{name}/X": t[::4], f"{name}/Y": y[::4], f"{name}/deg": 5})
    with h5py.File(folder / "maya.h5", "w") as file:
        sphere = file.create_group("radiative/psi4/radius=75.00")
        sphere.update({"time": t, "modes/l=2/m=2/real": psi4.real, "modes/l=2/m=2/imaginary": psi4.imag})
    with h5py.File(folder / "mp_psi4.h5", "w") as file:
        file["l2_m2_r100.00"] = waveform_files.rows(t, psi4)
    np.savetxt(folder / "truth.txt", [[t[0], 0.3], [t[-1], 0.1]], header="t eccentricity")
    (folder / "junk.bin").write_bytes(bytes(range(255, 0, -1)))

    ours = ("read_hdf5", None, {"path": "ours.h5"})
    write_chain(folder / "psi4.json", ("read_maya", None, {"path": "maya.h5"}), ("integrate_psi4", "modes", {}))
    write_chain(folder / "units.json", ours, ("to_seconds", "modes", {"mass": 60}))
    signal = [ours, ("inspiral", "modes", {}), ("gw_signal", "modes", {})]
    write_chain(folder / "table.json", *signal, ("as_table", "value", {}), ("from_columns", "table", {}))
    (folder / "moved.json").write_text(
        json.dumps({"extends": "measure", "parameters": {"definition": "e_omega", "estimator": "orbit_fit"}})
    )
    run = Binary().evolve(13, 0.019, step=3)
    run.save_horizons(folder / "Horizons.h5")
    run.save_strain(folder / "strain.h5")
    np.savetxt(folder / "punctures.dat", np.column_stack([run.t, *run.positions()]))
    steering = {"input": "Horizons.h5", "initial": [13, 0.019, 0]}
    (folder / "steer.json").write_text(json.dumps({"extends": "steer", "parameters": steering}))
    study = {"extends": "studies/spec", "parameters": {"input": "strain.h5"}, "sweep": None}
    (folder / "spec.json").write_text(json.dumps(study | {"nodes": {"source": {"options": {"path": "Horizons.h5"}}}}))
    build(eccflow, AS_TABLE, folder / "as_table.so")
    return folder


@pytest.mark.parametrize(("name", "arguments"), [(name, a) for name in FAMILIES for a in ARGUMENTS.get(name, [""])])
def test_it_passes(eccflow, samples, monkeypatch, name, arguments):
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={HERE.parent}/support/lsan.supp:print_suppressions=0")
    report = eccflow("check-plugin", name, *arguments.split(), cwd=samples).stdout
    wanted = {"declarations", *RUN_CHECKS} | ({"known answers"} if FAMILIES[name] in WITH_KNOWN_ANSWERS else set())
    assert passed(report) >= wanted, report
