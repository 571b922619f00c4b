#!/usr/bin/env bash
# Usage: refutations.sh CUMULUS SAT_SOLVER INSTANCE:DEADLINE...
# Prints the CPU seconds that the methods time and lazy, and SAT_SOLVER on the exported file, take to
# refute each deadline. INSTANCE is a path without the extension .sm.
set -euo pipefail
cumulus=$1 sat_solver=$2
shift 2
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT

# measure_cpu EXPECTED_STATUS COMMAND... prints the CPU seconds of COMMAND.
measure_cpu() {
	local expected_status=$1 status=0 TIMEFORMAT='%U %S'
	shift
	{ time "$@" >/dev/null 2>&1 || status=$?; } 2>"$directory/seconds"
	if [ "$status" != "$expected_status" ]; then
		echo "$*: expected exit status $expected_status, got $status" >&2
		exit 1
	fi
	awk '{ print $1 + $2 }' "$directory/seconds"
}

echo instance time lazy external
for refutation; do
	problem=("${refutation%:*}.sm" --deadline "${refutation##*:}")
	"$cumulus" encode "${problem[@]}" -o "$directory/formula.cnf"
	time_seconds=$(measure_cpu 3 "$cumulus" solve "${problem[@]}" --workers 1 --method time)
	lazy_seconds=$(measure_cpu 3 "$cumulus" solve "${problem[@]}" --workers 1 --method lazy)
	# shellcheck disable=SC2086 # sat_solver includes its arguments
	external_seconds=$(measure_cpu 20 $sat_solver "$directory/formula.cnf")
	echo "${refutation##*/} $time_seconds $lazy_seconds $external_seconds"
done | awk '{ print; for (i = 2; i <= 4; i++) logs[i] += log($i) }
	END { if (NR) printf "geometric-mean %.2f %.2f %.2f\n", exp(logs[2] / NR), exp(logs[3] / NR), exp(logs[4] / NR) }'
