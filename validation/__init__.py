"""Published cases and closed forms, and the runner that compares SigmaSF with them."""
