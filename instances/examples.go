package instances

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/algo/sliceutil"
	"github.com/cumulus-solver/cumulus/project"
)

const examplePrefix = "example:"

//go:embed examples/*.json
var examples embed.FS

// Examples lists the embedded projects, which [Load] reads as "example:NAME".
func Examples() []string {
	entries, _ := fs.ReadDir(examples, "examples") // the directory is embedded, so it exists
	return sliceutil.Map(entries, func(entry fs.DirEntry) string { return strings.TrimSuffix(entry.Name(), ".json") })
}

func loadExample(name string, options []Option) (*project.Project, error) {
	data, err := examples.ReadFile("examples/" + name + ".json")
	if err != nil {
		return nil, &Error{File: examplePrefix + name, Err: fmt.Errorf("no such example; choose from %s", strings.Join(Examples(), ", "))}
	}
	return Read(bytes.NewReader(data), examplePrefix+name, options...)
}
