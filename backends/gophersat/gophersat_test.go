package gophersat_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/cumulus-solver/cumulus/backends/backendtest"
	"github.com/cumulus-solver/cumulus/backends/gophersat"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestConformance(t *testing.T) { backendtest.Run(t, gophersat.New) }

func TestMoreRandomSessions(t *testing.T) { backendtest.Random(t, gophersat.New, 2, 2000) }
