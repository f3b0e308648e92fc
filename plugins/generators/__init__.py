"""Waveform generators for `eccflow posterior` and `eccflow match`. Each module needs its model's package.

They are Python, and no stages: the build puts this folder into the package, as eccflow.generators.
"""
