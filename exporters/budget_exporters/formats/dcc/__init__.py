"""The Digital Calibration Certificate of the PTB, version 3.3.0."""
