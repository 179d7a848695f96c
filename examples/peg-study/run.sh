#!/bin/sh
# Midpoint Peg against Discretionary Peg against D-Limit, on a recorded day of one symbol.
# docs/your-own-data.md explains it.
set -eu
if [ $# -lt 3 ]; then
    echo "usage: $0 QUOTES TRADES FOLDER [more options for pegboard run]" >&2
    exit 2
fi
quotes=$1 trades=$2 out=$3
shift 3

# The market alone, so that orders.py has one form of quotes to read, whatever the file's is.
pegboard run "$quotes" --out "$out/market" --overwrite "$@"
pegboard export "$out/market" sequenced --format csv | python3 "$(dirname "$0")/orders.py" "$out"

# A run each, or the three would compete for the same takers.
for type in midpoint_peg discretionary_peg d_limit; do
    pegboard run "$quotes" "$trades" "$out/$type.csv" --out "$out/$type" --overwrite \
        --takers iex --signal 2017 "$@"
done

pegboard compare "$out/midpoint_peg" "$out/discretionary_peg" --member ME --first 0
echo
pegboard compare "$out/midpoint_peg" "$out/d_limit" --member ME --first 0
