"""What changed between two versions, and the fingerprint that tells whether anything did."""
