package compat_test

import (
	"bytes"
	"flag"
	"fmt"
	"go/ast"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
)

var update = flag.Bool("update", false, "record the present API as released")

const (
	repositoryRoot = "../../.."
	// A file in testdata is named after its package's path without this prefix, with dots for
	// slashes.
	modulePrefix = "github.com/cumulus-solver/"
)

// loadPublicPackages reads the compiler's export data of every importable package.
func loadPublicPackages(t *testing.T) map[string]*types.Package {
	t.Helper()
	dependOnSources(t)
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, "./...")
	list.Dir, list.Stderr = repositoryRoot, t.Output()
	output, err := list.Output()
	require.NoError(t, err)
	packages := map[string]*types.Package{}
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		if file == "" || strings.Contains(path, "/internal") {
			continue
		}
		open := func(string) (io.ReadCloser, error) { return os.Open(file) }
		packages[path], err = importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
		require.NoError(t, err)
	}
	return packages
}

// dependOnSources stats every source file, so that a change to one invalidates this test's cached
// result.
func dependOnSources(t *testing.T) {
	t.Helper()
	sources := os.DirFS(repositoryRoot)
	require.NoError(t, fs.WalkDir(sources, ".", func(path string, entry fs.DirEntry, err error) error {
		if path == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(path, ".go") {
			_, err = fs.Stat(sources, path)
		}
		return err
	}))
}

// listExports yields the exported names of p, including fields and methods, each with its struct
// tag.
func listExports(p *types.Package) iter.Seq2[string, export] {
	return func(yield func(string, export) bool) {
		for _, name := range p.Scope().Names() {
			for suffix, m := range listFieldsAndMethods(p.Scope().Lookup(name)) {
				if token.IsExported(name) && m.Exported() && !yield(name+suffix, m) {
					return
				}
			}
		}
	}
}

type export struct {
	types.Object
	tag string
}

func listFieldsAndMethods(object types.Object) map[string]export {
	all := map[string]export{"": {Object: object}}
	if _, isType := object.(*types.TypeName); !isType {
		return all
	}
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		all["."+method.Obj().Name()] = export{Object: method.Obj()}
	}
	if structType, ok := object.Type().Underlying().(*types.Struct); ok {
		for i := range structType.NumFields() {
			all["."+structType.Field(i).Name()] = export{structType.Field(i), structType.Tag(i)}
		}
	}
	return all
}

// findBreakingChanges returns the incompatible changes that apidiff finds, except raised limits. It
// adds changed struct tags, which apidiff ignores.
func findBreakingChanges(released, current *types.Package) (messages []string) {
	for _, change := range apidiff.Changes(released, current).Changes {
		name, _, valueChanged := strings.Cut(change.Message, ": value changed")
		if !change.Compatible && (!valueChanged || !isRaisedLimit(released, current, name)) {
			messages = append(messages, change.Message)
		}
	}
	tags := map[string]string{}
	for name, m := range listExports(released) {
		tags[name] = m.effectiveTag()
	}
	for name, m := range listExports(current) {
		if tag, known := tags[name]; known && tag != m.effectiveTag() {
			messages = append(messages, fmt.Sprintf("%s: tag changed from %q to %q", name, tag, m.tag))
		}
	}
	return messages
}

// isNamedInChangelog reports whether the changelog has the identifier of a break in backquotes,
// as `Type.Member` or `package.Type.Member`.
func isNamedInChangelog(changelog, packageName, message string) bool {
	name, _, _ := strings.Cut(message, ": ")
	name = strings.NewReplacer("(*", "", ")", "").Replace(name)
	return strings.Contains(changelog, "`"+name+"`") || strings.Contains(changelog, "`"+packageName+"."+name+"`")
}

// effectiveTag returns the tag of a field without a JSON key that only repeats the field's name.
func (m export) effectiveTag() string {
	tag := strings.Replace(m.tag, `json:"`+m.Name()+`,`, `json:",`, 1)
	return strings.Replace(tag, `json:"`+m.Name()+`"`, "", 1)
}

func isRaisedLimit(released, current *types.Package, name string) bool {
	value := func(p *types.Package) constant.Value { return p.Scope().Lookup(name).(*types.Const).Val() }
	return strings.HasPrefix(name, "Max") && constant.Compare(value(current), token.GTR, value(released))
}

func TestPublicAPIIsCompatible(t *testing.T) {
	current := loadPublicPackages(t)
	for path, p := range current {
		for name, m := range listExports(p) {
			// project.Indexed passes the internal scheduling problem to the root package.
			if !strings.HasPrefix(name, "Indexed.") {
				assert.NotContains(t, m.Type().String(), "/internal/", "users cannot name the type of %s", name)
			}
		}
		if *update {
			var record bytes.Buffer
			require.NoError(t, gcexportdata.Write(&record, nil, p))
			name := strings.ReplaceAll(strings.TrimPrefix(path, modulePrefix), "/", ".") + ".export"
			require.NoError(t, os.WriteFile(filepath.Join("testdata", name), record.Bytes(), 0o666))
		}
	}
	records, err := fs.Glob(os.DirFS("testdata"), "*.export")
	require.NoError(t, err)
	require.NotEmpty(t, records)
	changelog, err := os.ReadFile(filepath.Join(repositoryRoot, "CHANGELOG.md"))
	require.NoError(t, err)
	unreleased, _, _ := strings.Cut(strings.Replace(string(changelog), "\n## Unreleased", "", 1), "\n## ")
	for _, name := range records {
		path := modulePrefix + strings.ReplaceAll(strings.TrimSuffix(name, ".export"), ".", "/")
		record, err := os.ReadFile(filepath.Join("testdata", name))
		require.NoError(t, err)
		released, err := gcexportdata.Read(bytes.NewReader(record), token.NewFileSet(), map[string]*types.Package{}, path)
		require.NoError(t, err)
		require.Contains(t, current, path, "a released package is gone")
		isDocumented := func(message string) bool { return isNamedInChangelog(unreleased, released.Name(), message) }
		assert.Empty(t, slices.DeleteFunc(findBreakingChanges(released, current[path]), isDocumented), "breaks in %s that CHANGELOG.md does not name", path)
	}
}

func TestFindBreakingChanges(t *testing.T) {
	const released = `package p; const MaxTime, Default = 8, 1; type T struct{ Name string "tag" }; func (T) Get() int`
	check := func(source string) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", source, 0)
		require.NoError(t, err)
		p, err := (&types.Config{IgnoreFuncBodies: true}).Check("p", files, []*ast.File{file}, nil)
		require.NoError(t, err)
		return p
	}
	for edit, expected := range map[[2]string]int{
		{"; func", "; func New() T; func"}: 0,
		{`"tag"`, `"tag"; Size int`}:       0,
		{"8, 1", "9, 1"}:                   0,
		{"8, 1", "7, 1"}:                   1,
		{"8, 1", "8, 2"}:                   1,
		{`"tag"`, `"other"`}:               1,
		{"Get() int", "Get() int64"}:       1,
		{"Name", "Title"}:                  1,
	} {
		assert.Len(t, findBreakingChanges(check(released), check(strings.Replace(released, edit[0], edit[1], 1))), expected, edit)
	}
}

func TestChangelogMustNameTheIdentifier(t *testing.T) {
	const changelog = "- `T.Get` and `p.New` are removed. Use the field Size."
	for message, expected := range map[string]bool{
		"(*T).Get: removed": true, "T.Get: removed": true, "New: removed": true, "T: removed": false, "T.Size: removed": false,
	} {
		assert.Equal(t, expected, isNamedInChangelog(changelog, "p", message), message)
	}
}
