#!/usr/bin/env bash
# searchproofs.sh optima|campaign SECONDS FILE...    See proofs.mk. Needs jq.
set -euo pipefail
mode=$1 limit=$2
shift 2
[ $# -gt 0 ] || { echo "no instances: set DATA" >&2; exit 1; }
cumulus=${CUMULUS:-bin/cumulus}
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT

# timed NAME COMMAND... keeps the output in $dir/NAME, and prints the CPU-seconds.
timed() {
	local TIMEFORMAT='%3U %3S' name=$1
	shift
	{ time "$@" >"$dir/$name" 2>&3 || [ $? -ge 3 ]; } 3>&2 2>"$dir/time" || { echo "failed: $*" >&2; return 1; }
	awk '{ print $1 + $2 }' "$dir/time"
}

# prove FILE sets status, bound, objective, the two times and the size of the proof.
prove() {
	certifying=$(timed certified "$cumulus" certify "$1" --proof search -o "$dir/proof" --workers 1 --time-limit "$limit")
	verifying=$(timed verified "$cumulus" verify "$1" "$dir/proof" --json)
	read -r status bound objective < <(jq -r '"\(.status) \(.bound) \(.objective)"' "$dir/verified")
	bytes=$(wc -c <"$dir/proof/bound.proof")
}

source "$(dirname "$0")/median.sh"

optima() {
	echo "instance status solve certify verify bytes"
	for file; do
		solving=$(timed solved "$cumulus" solve "$file" --workers 1 --time-limit 10s --json)
		jq -e '.status == "optimal"' "$dir/solved" >/dev/null || continue
		prove "$file"
		echo "$file $status $solving $certifying $verifying $bytes" | tee -a "$dir/rows"
	done
	echo "certified and verified: $(grep -c ' optimal ' "$dir/rows") of $(wc -l <"$dir/rows")"
	echo "median of certify / solve: $(awk '{ print $4 / $3 }' "$dir/rows" | median)"
	echo "median of verify / certify: $(awk '{ print $5 / $4 }' "$dir/rows" | median)"
}

campaign() {
	local above=0 closed=0 tried=0
	echo "instance table-lower table-upper bound objective certify verify bytes"
	for file; do
		name=$(basename "$file")
		row=$(awk -F, -v a="$name" -v b="${name%.*}" '($1 == a || $1 == b) && $2 + 0 < $3 + 0 { print $2 + 0, $3 + 0 }' "$(dirname "$file")/bounds.csv")
		[ -n "$row" ] || continue
		read -r lower upper <<<"$row"
		prove "$file"
		note="" tried=$((tried + 1))
		if [ "$bound" -gt "$lower" ]; then note=" above" above=$((above + 1)); fi
		if [ "$bound" -ge "$upper" ] || [ "$status" = optimal ]; then note="$note closed" closed=$((closed + 1)); fi
		echo "$file $lower $upper $bound $objective $certifying $verifying $bytes$note"
	done
	echo "of $tried open instances, $above have a verified bound above the table, and $closed are closed"
}

"$mode" "$@"
