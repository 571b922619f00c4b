package cdcl

import (
	"bufio"
	"io"
	"strconv"
)

// A Proof streams a solver's steps as DRAT text. Every lemma follows by unit
// propagation, and a refutation without assumptions ends in the empty clause.
type Proof struct {
	out          *bufio.Writer
	onWriteError func()
	line         []byte
	ended        bool
}

// NewWithProof returns an empty solver that logs a proof to w. If a write fails, it calls
// onWriteError, which should cancel the search; Flush then returns the error.
func NewWithProof(w io.Writer, onWriteError func()) (*Solver, *Proof) {
	s := New()
	s.proof = &Proof{out: bufio.NewWriterSize(w, 1<<16), onWriteError: onWriteError}
	return s, s.proof
}

// Flush writes the buffered output.
func (p *Proof) Flush() error { return p.out.Flush() }

// addLemma logs a derived clause. It does nothing if p is nil.
func (p *Proof) addLemma(clause ...lit) {
	if p != nil {
		p.writeStep("", clause)
	}
}

// deleteGarbage logs the deletion of the garbage clauses in a. It does nothing if p is nil.
func (p *Proof) deleteGarbage(a arena) {
	for c := clauseRef(0); p != nil && int(c) < len(a); c = a.next(c) {
		if a.glue(c) == garbage {
			p.writeStep("d ", a.literals(c))
		}
	}
}

func (p *Proof) writeStep(prefix string, clause []lit) {
	if p.ended {
		return
	}
	p.ended = len(clause) == 0
	p.line = append(p.line[:0], prefix...)
	for _, l := range clause {
		p.line = append(strconv.AppendInt(p.line, int64(l.toDIMACS()), 10), ' ')
	}
	p.line = append(p.line, "0\n"...)
	if _, err := p.out.Write(p.line); err != nil {
		p.ended = true
		p.onWriteError()
	}
}
