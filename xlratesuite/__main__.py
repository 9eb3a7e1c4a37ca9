"""`python -m xlratesuite`, for a machine where the command is not on the path."""

from xlratesuite.cli.main import main

if __name__ == "__main__":
    main()
