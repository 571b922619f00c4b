package flatzinc

import (
	"embed"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
)

//go:embed library/*.mzn
var library embed.FS

// libraryDirectory is relative to the directory of the solver configuration.
const libraryDirectory = "cumulus-lib"

// A solverConfig is the content of a .msc file.
type solverConfig struct {
	ID          string   `json:"id"`
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Version     string   `json:"version"`
	Executable  []string `json:"executable"`
	Library     string   `json:"mznlib"`
	Tags        []string `json:"tags"`
	Flags       []string `json:"stdFlags"`
	// Each extra flag has a name, a description, a type and a default.
	ExtraFlags [][4]string `json:"extraFlags"`
}

// DefaultSolverDirectory returns the directory of the current user's solver configurations.
func DefaultSolverDirectory() (string, error) {
	if runtime.GOOS == "windows" {
		directory, err := os.UserConfigDir()
		return filepath.Join(directory, "MiniZinc", "solvers"), err
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".minizinc", "solvers"), err
}

// Install writes the library and a solver configuration that runs executablePath, which should be
// absolute. It replaces an earlier installation, and returns the path of the configuration.
func Install(directory, executablePath, version string) (string, error) {
	if err := installLibrary(filepath.Join(directory, libraryDirectory)); err != nil {
		return "", err
	}
	path := filepath.Join(directory, "cumulus.msc")
	return path, atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(solverConfig{
			ID: "com.github.cumulus-solver.cumulus", Name: "Cumulus", Description: "Lazy clause generation for scheduling",
			Version: version, Executable: []string{executablePath, "fzn"}, Library: libraryDirectory,
			Tags:  []string{"cp", "lcg", "int"},
			Flags: []string{"-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"},
			ExtraFlags: [][4]string{
				{"--method", "Lazy clause generation, or an encoding for a SAT solver", "opt:lcg:time:task:lazy", "lcg"},
				{"--backend", "The SAT solver: builtin, gophersat, gini or exec:COMMAND", "string", "builtin"},
				{"--filter", "The filtering rules, separated by commas", "string", "auto"},
			},
		})
	})
}

// installLibrary first removes the old files, which may declare unsupported predicates.
func installLibrary(directory string) error {
	files, err := fs.Sub(library, "library")
	if err != nil {
		return err
	}
	if err := os.RemoveAll(directory); err != nil {
		return err
	}
	return os.CopyFS(directory, files)
}
