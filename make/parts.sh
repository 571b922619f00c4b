#!/usr/bin/env bash
# parts.sh FILE...    See proofs.mk. Needs jq.
set -euo pipefail
[ $# -gt 0 ] || { echo "no instances: set DATA" >&2; exit 1; }
cumulus=${CUMULUS:-bin/cumulus}
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT

# refute FILE FLAG... prints the seconds that one worker takes to show that there is no schedule.
refute() {
	{ "$cumulus" solve "$@" --workers 1 --json 2>"$dir/errors" || [ $? = 3 ] || ! cat "$dir/errors" >&2; } |
		jq 'if .status == "infeasible" then .stats.seconds else error("a schedule beats the optimum") end'
}

source "$(dirname "$0")/median.sh"

echo "instance whole all-parts hardest-part"
for file; do
	optimum=$("$cumulus" solve "$file" --json | jq .objective)
	rm -rf "$dir/parts"
	"$cumulus" split "$file" --deadline $((optimum - 1)) -o "$dir/parts" >/dev/null
	whole=$(refute "$file" --deadline $((optimum - 1)))
	for part in "$dir"/parts/*.json; do refute "$part"; done |
		jq -rs --arg row "$file $whole" '"\($row) \(add) \(max)"' | tee -a "$dir/rows"
done
echo "median of all parts / whole: $(awk '{ print $3 / $2 }' "$dir/rows" | median)"
echo "median of hardest part / whole: $(awk '{ print $4 / $2 }' "$dir/rows" | median)"
