package instances

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/cumulus-solver/cumulus/project"
)

func writePatterson(out *bufio.Writer, j *jobGraph) {
	fmt.Fprintf(out, "%d %d\n", len(j.modes), len(j.resources))
	j.writeCapacities(out)
	for job, modes := range j.modes {
		fmt.Fprintf(out, "%4d", modes[0].Duration.Min())
		j.writeDemands(out, modes[0])
		fmt.Fprintf(out, " %4d", len(j.successors[job]))
		j.writeSuccessors(out, job)
	}
}

// writePSPLIB reproduces PSPLIB's exact layout, since other programs read it by line and column.
func writePSPLIB(out *bufio.Writer, j *jobGraph) {
	separator := strings.Repeat("*", 72)
	j.writePSPLIBHeader(out, separator)
	fmt.Fprintf(out, "%s\nPRECEDENCE RELATIONS:\njobnr.    #modes  #successors   successors\n", separator)
	for job, modes := range j.modes {
		fmt.Fprintf(out, "%4d %8d %10d        ", job+1, len(modes), len(j.successors[job]))
		j.writeSuccessors(out, job)
	}
	fmt.Fprintf(out, "%s\nREQUESTS/DURATIONS:\njobnr. mode duration%s\n%s\n", separator, j.formatResourceHeaders(), strings.Repeat("-", 72))
	for job, modes := range j.modes {
		number := fmt.Sprintf("%3d", job+1)
		for m, mode := range modes {
			fmt.Fprintf(out, "%3s %6d %5d   ", number, m+1, mode.Duration.Min())
			j.writeDemands(out, mode)
			fmt.Fprintln(out)
			number = ""
		}
	}
	fmt.Fprintf(out, "%s\nRESOURCEAVAILABILITIES:\n%s\n", separator, j.formatResourceHeaders())
	j.writeCapacities(out)
	fmt.Fprintln(out, separator)
}

func (j *jobGraph) writePSPLIBHeader(out *bufio.Writer, separator string) {
	var horizon int64
	for job := range j.modes {
		horizon += j.maxDuration(job)
	}
	criticalPath := j.computeEarliestStarts()[len(j.modes)-1]
	fmt.Fprintf(out, `%[1]s
file with basedata            : none
initial value random generator: 0
%[1]s
projects                      :  1
jobs (incl. supersource/sink ):  %[2]d
horizon                       :  %[3]d
RESOURCES
  - renewable                 :  %[4]d   R
  - nonrenewable              :  %[5]d   N
  - doubly constrained        :  0   D
%[1]s
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1 %6[6]d      0 %8[7]d        0 %8[7]d
`, separator, len(j.modes), horizon, j.renewableCount, len(j.resources)-j.renewableCount, len(j.modes)-2, criticalPath)
}

func (j *jobGraph) formatResourceHeaders() string {
	var headers strings.Builder
	for r := range j.resources {
		if r < j.renewableCount {
			fmt.Fprintf(&headers, "  R %d", r+1)
		} else {
			fmt.Fprintf(&headers, "  N %d", r+1-j.renewableCount)
		}
	}
	return headers.String()
}

func (j *jobGraph) writeCapacities(out *bufio.Writer) {
	for _, resource := range j.resources {
		fmt.Fprintf(out, " %4d", resource.Capacity.Min())
	}
	fmt.Fprintln(out)
}

func (j *jobGraph) writeDemands(out *bufio.Writer, mode project.Mode) {
	for _, resource := range j.resources {
		fmt.Fprintf(out, " %4d", mode.Demand[resource.Name].Min())
	}
}

func (j *jobGraph) writeSuccessors(out *bufio.Writer, job int) {
	for _, s := range j.successors[job] {
		fmt.Fprintf(out, " %3d", s+1)
	}
	fmt.Fprintln(out)
}
