"""Waveform generators for `eccflow posterior`. Each module needs its model's package.

They are Python, and no stages: the build puts this folder into the package, as eccflow.generators.
"""
