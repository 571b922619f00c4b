package export

import (
	"fmt"
	"slices"
	"strings"
)

// A Format is a file format. Apart from the legacy formats, its name is the file extension.
type Format string

// The formats.
const (
	CNF        Format = "cnf"
	WCNF       Format = "wcnf"
	WCNFLegacy Format = "wcnf-legacy"
	OPB        Format = "opb"
	OPBLegacy  Format = "opb-legacy"
	LP         Format = "lp"
	MiniZinc   Format = "mzn"
)

// ParseFormat returns the format with the given name.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if !slices.Contains([]Format{CNF, WCNF, WCNFLegacy, OPB, OPBLegacy, LP, MiniZinc}, format) {
		return "", fmt.Errorf("unknown format %q: choose from cnf, wcnf, wcnf-legacy, opb, opb-legacy, lp, mzn", name)
	}
	return format, nil
}

// HasClauses reports whether the format holds a SAT encoding. [Decode] reads only these formats.
func (f Format) HasClauses() bool { return f != LP && f != MiniZinc }
