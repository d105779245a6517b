"""`python -m alm_dashboard` is `solvency-lab`."""

from alm_dashboard.cli import main

if __name__ == "__main__":
    main()
