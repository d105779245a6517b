"""Reports: `plan` says what to compute, `contents` what to say, and one module a format says it."""
