"""The rows of an accreditation annex."""
