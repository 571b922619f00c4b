#!/usr/bin/env bash
# Starts a private Slurm, runs an experiment through it, and compares the table
# with that of the same experiment run directly. See slurm.mk.
set -euo pipefail
cumulus=$(realpath "$1")

if [[ $(readlink /proc/self/ns/uts) == "$(readlink "/proc/$PPID/ns/uts")" ]]; then
	echo "run this through 'make test-slurm', which gives it a host name of its own" >&2
	exit 2
fi
hostname localhost # the daemons listen on the address of the host's name

work=$(mktemp -d)
daemons=()
finish() {
	local status=$?
	((status == 0)) || tail -n 15 "$work"/*.log >&2
	((${#daemons[@]} == 0)) || kill "${daemons[@]}" || true
	wait
	rm -rf "$work"
}
trap finish EXIT
chmod 755 "$work"
cd "$work"

# await runs a command each second until it succeeds, for two minutes at most.
await() {
	for _ in {1..120}; do
		"$@" && return
		sleep 1
	done
	echo "gave up waiting for: $*" >&2
	return 1
}
node_is_idle() { [[ $(sinfo --noheader --format %t) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2048
PartitionName=test Nodes=localhost Default=YES
CONF
mkdir state spool
mungekey --create --keyfile munge.key
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
	--pid-file "$work/munged.pid" --seed-file "$work/munge.seed" 2>munged.log &
daemons+=($!)
await test -S munge.socket
slurmctld -D 2>slurmctld.log &
daemons+=($!)
slurmd -D 2>slurmd.log &
daemons+=($!)
await node_is_idle

mkdir instances
for seed in 1 2 3 4 5; do
	"$cumulus" generate --tasks 15 --seed "$seed" -o "instances/$seed.sm"
done
experiment=(bench instances --method 'lcg,time' --memory-limit 512MiB)
"$cumulus" "${experiment[@]}" -o direct.jsonl >/dev/null
for round in submit resume; do
	"$cumulus" "${experiment[@]}" -o array.jsonl --slurm --array-size 3 --sbatch=--job-name="$round"
	await queue_is_empty
done

table() { "$cumulus" report --columns runs,proven,failed,over_critical_path "$@"; }
table array.*-of-3.jsonl | tee array.txt
table direct.jsonl | diff - array.txt
[[ $(cat array.*-of-3.jsonl | wc -l) == 10 && $(grep -l 'already holds' array.*.log | wc -l) == 3 ]]
echo "The job array gave the rows of a direct run, and a second one added none."
