// Package bench runs experiments. plan.go lists the runs: each configuration on each instance.
// run.go executes a run in a subprocess and verifies its result. experiment.go appends the rows to
// a file and resumes from it. slurm.go distributes the runs over a cluster.
//
// Its subpackages are:
//
//   - archive: finds instances in directories and in zip and tar files.
//   - bestknown: reads published tables of best known bounds.
//   - results: defines the rows and their files, and finds contradictions.
//   - report: turns rows into tables and plots.
package bench
