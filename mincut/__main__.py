"""`python -m mincut` is the `mincut` command."""

from mincut.cli import main

if __name__ == "__main__":
    main(prog_name="mincut")
