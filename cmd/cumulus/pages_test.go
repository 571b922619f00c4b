package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const repositoryRoot = "../.."

// readManual returns the text of each page of the manual, by path.
func readManual(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, pattern := range []string{"README.md", "CONTRIBUTING.md", "docs/*.md"} {
		paths, err := filepath.Glob(filepath.Join(repositoryRoot, pattern))
		require.NoError(t, err)
		for _, path := range paths {
			pages[path] = strings.ReplaceAll(readFile(t, path), "\r\n", "\n")
		}
	}
	require.NotEmpty(t, pages)
	return pages
}

// findCaptures returns each match of the pattern's first group in text.
func findCaptures(pattern, text string) (matches []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		matches = append(matches, match[1])
	}
	return matches
}

func TestManualGoCodeMatchesExamples(t *testing.T) {
	normalizeSpace := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	var examples []string
	require.NoError(t, filepath.WalkDir(repositoryRoot, func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, "_test.go") {
			for _, body := range findCaptures(`(?s)\nfunc Example\w*\(\) \{(.*?\n)\}`, readFile(t, path)) {
				if strings.Contains(strings.ToLower(body), "output:") {
					examples = append(examples, normalizeSpace(body))
				}
			}
		}
		return err
	}))
	code := strings.Join(examples, "\n")
	for path, page := range readManual(t) {
		for _, block := range findCaptures("(?s)```go\n(.*?)```", page) {
			if !strings.Contains(code, normalizeSpace(block)) {
				t.Errorf("%s shows code that is no part of an Example with an output:\n%s", path, block)
			}
		}
	}
}

func TestManualLinksResolve(t *testing.T) {
	pages := readManual(t)
	for path, page := range pages {
		for _, link := range findCaptures(`\]\(([^):]+)\)`, page) {
			file, anchor, _ := strings.Cut(link, "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			_, err := os.Stat(target)
			if assert.NoError(t, err, path) && anchor != "" {
				assert.Contains(t, listAnchors(pages[target]), anchor, "%s links to %s", path, link)
			}
		}
	}
}

func listAnchors(page string) (anchors []string) {
	for _, heading := range findCaptures(`(?m)^#+ (.*)`, page) {
		words := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestMakeTargetsOfTheManualExist(t *testing.T) {
	files, err := filepath.Glob(repositoryRoot + "/make/*.mk")
	require.NoError(t, err)
	var targets []string
	for _, file := range append(files, repositoryRoot+"/Makefile") {
		targets = append(targets, findCaptures(`(?m)^([\w-]+):`, readFile(t, file))...)
	}
	for path, page := range readManual(t) {
		assert.Subset(t, targets, findCaptures("`make ([a-z][\\w-]*)", page), path)
	}
}
