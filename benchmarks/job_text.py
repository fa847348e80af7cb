"""The excavators' later jobs, read with a dictionary that is written from their earlier ones.

python -m benchmarks.job_text excavators-cleaned.csv [terms.toml to write]
"""

import sys
from pathlib import Path

from tests.simulators.written_terms import score

if __name__ == "__main__":
    for what, share in score(*map(Path, sys.argv[1:])).items():
        print(f"{what}: {share:.1%}")
