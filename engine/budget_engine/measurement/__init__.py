"""A budget applied to readings, up to the figures of the certificate."""
