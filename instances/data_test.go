package instances_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/instances"
)

// listPublicFiles lists the instances in CUMULUS_DATA and in the adjacent cases directory.
func listPublicFiles(t *testing.T) []string {
	t.Helper()
	root := os.Getenv("CUMULUS_DATA")
	if root == "" {
		t.Skip("CUMULUS_DATA is not set")
	}
	data, err := filepath.Glob(filepath.Join(root, "*", "*"))
	require.NoError(t, err)
	cases, err := filepath.Glob(filepath.Join(root, "..", "cases", "*.json"))
	require.NoError(t, err)
	files := slices.DeleteFunc(append(data, cases...), func(path string) bool {
		isTable := strings.HasSuffix(path, "opt.mm") || strings.HasSuffix(path, "hrs.mm")
		// These directories hold formats that package instances does not read.
		isUnsupported := slices.Contains([]string{"formats", "minizinc", "stocks"}, filepath.Base(filepath.Dir(path)))
		return isTable || isUnsupported || filepath.Ext(path) == ".csv"
	})
	require.NotEmpty(t, files)
	return files
}

func TestEveryPublicInstanceIsRead(t *testing.T) {
	for _, path := range listPublicFiles(t) {
		_, err := instances.Load(path)
		require.NoError(t, err)
	}
}

func TestPublicFamiliesAreDetected(t *testing.T) {
	seen := map[string]bool{}
	for _, path := range listPublicFiles(t) {
		if seen[filepath.Dir(path)] {
			continue
		}
		seen[filepath.Dir(path)] = true
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, mustRead(t, path, string(data)), mustRead(t, "nameless", string(data)), path)
	}
}
