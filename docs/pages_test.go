// These tests compare the manual with the code. Those that run its commands are in cmd/cumulus.
package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readPage(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// extractMatch returns the first capture group of pattern in the named page.
func extractMatch(t *testing.T, name, pattern string) string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(readPage(t, name))
	require.NotNil(t, match, "%s has nothing like %s", name, pattern)
	return match[1]
}

// parseTable returns the rows of the table whose first column header is columnHeader.
func parseTable(t *testing.T, name, columnHeader string) (rows [][]string) {
	t.Helper()
	for line := range strings.Lines(extractMatch(t, name, `\n\| `+columnHeader+` \|.*\n.*\n((?:\|.*\n)+)`)) {
		cells := strings.Split(line, "|")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		rows = append(rows, cells[1:len(cells)-1])
	}
	return rows
}

func findCodeSpans(text string) (spans []string) {
	for _, match := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(text, -1) {
		spans = append(spans, match[1])
	}
	return spans
}

func TestReadmeProgramRuns(t *testing.T) {
	program := filepath.Join(t.TempDir(), "main.go")
	source := extractMatch(t, "../README.md", "(?s)```go file=main.go\n(.*?)```")
	require.NoError(t, os.WriteFile(program, []byte(source), 0o600))
	command := exec.CommandContext(t.Context(), "go", "run", program)
	var stderr strings.Builder
	command.Stderr = &stderr
	out, err := command.Output()
	require.NoError(t, err, stderr.String())
	assert.Equal(t, extractMatch(t, "../README.md", "(?s)\\$ go run main.go\n(.*?)```"), string(out))
}

func TestContributingPathsExist(t *testing.T) {
	pathCount := 0
	for _, span := range findCodeSpans(readPage(t, "../CONTRIBUTING.md")) {
		if strings.Contains(span, "/") && span != "dist/" {
			_, err := os.Stat(filepath.Join("..", span))
			assert.NoError(t, err)
			pathCount++
		}
	}
	assert.NotZero(t, pathCount)
}

func TestLibraryPageExamplesExist(t *testing.T) {
	files, err := filepath.Glob("../example*_test.go")
	require.NoError(t, err)
	lcgFiles, err := filepath.Glob("../lcg/example*_test.go")
	require.NoError(t, err)
	var source strings.Builder
	for _, file := range append(files, lcgFiles...) {
		source.WriteString(readPage(t, file))
	}
	defined := regexp.MustCompile(`\bExample\w+`).FindAllString(source.String(), -1)
	examples := regexp.MustCompile(`\bExample\w+`).FindAllString(readPage(t, "library.md"), -1)
	require.NotEmpty(t, examples)
	assert.Subset(t, defined, examples)
}
