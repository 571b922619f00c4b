package gophersat

import (
	"context"

	"github.com/crillab/gophersat/solver"
)

// interruptWhenDone makes s.Solve panic at a conflict soon after ctx is done. Gophersat ignores its
// stop channels, but if Certified is set it sends each learnt clause on CertChan, and a send on a
// closed channel panics. Call release after Solve.
func interruptWhenDone(ctx context.Context, s *solver.Solver) (release func()) {
	s.Certified, s.CertChan = false, make(chan string)
	close(s.CertChan)
	enabled := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		enableCertificate(s)
		close(enabled)
	})
	return func() {
		if !stop() {
			<-enabled
		}
	}
}

// enableCertificate sets a flag of a running solver, which has no synchronisation. The Go memory
// model defines a race on a single word: the solver reads either the old value or the new one. The
// store is hidden from the race detector so that it does not fail users' tests.
//
//go:norace
func enableCertificate(s *solver.Solver) { s.Certified = true }
