package bench

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/bench/results"
)

// identifyBuild adds a hash of the executable if version does not determine the source code. Builds of one commit for
// different machines remain equal, so that their shards can be merged.
func identifyBuild(executable, version string) (results.Build, error) {
	if strings.HasPrefix(version, "v") && !strings.HasSuffix(version, "+dirty") {
		return results.Build{Version: version}, nil
	}
	content, err := os.ReadFile(executable)
	hash := sha256.Sum256(content)
	return results.Build{Version: version, ExecutableHash: hex.EncodeToString(hash[:6])}, err
}
