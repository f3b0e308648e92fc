"""Waveform generators for `eccflow posterior`. Each module needs its model's package."""
