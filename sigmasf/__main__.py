"""`python -m sigmasf`, for when the `sigmasf` command is not on the path."""

from sigmasf.cli import main

if __name__ == "__main__":
    main()
