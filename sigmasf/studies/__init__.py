"""Many runs of one model: sweeps and design questions, here or on a cluster."""
