# make test-slurm submits a job array to a Slurm of one node, which it starts on
# loopback. It needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
.PHONY: test-slurm
test-slurm: build
	unshare --uts bash make/slurm.sh bin/cumulus
