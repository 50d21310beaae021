"""`python -m nogam` is the `nogam` command."""

from nogam.cli import main

if __name__ == "__main__":
    main(prog_name="nogam")
