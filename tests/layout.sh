#!/usr/bin/env bash
# Fails if a folder of the driver includes from one that comes after it.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../adapters"

folders=(case/base case/mesh case/data case/model bmi driver/output driver/commands)
for ((f = 0; f < ${#folders[@]}; f++)); do
    for later in "${folders[@]:f+1}"; do
        if grep -r "#include \"${later#*/}/" "${folders[f]}"; then
            exit 1
        fi
    done
done
