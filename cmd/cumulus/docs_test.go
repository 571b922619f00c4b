//go:build unix

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"
	"github.com/stretchr/testify/require"
)

// These tests run the commands in the manual and in the help, each page in its own directory. In
// the manual:
//
//   - Each line of an sh block must succeed.
//   - In a console block, the lines after "$ command" are its expected output.
//     "..." matches any lines, and a decimal number matches any other.
//   - A block with "file=NAME" after its language is saved as NAME.

// A manualStep is a command to run, or a file to save.
type manualStep struct {
	command, file string
	// text is the file's content, or the command's expected output if the page shows it.
	text string
}

func TestCommandsOfTheManual(t *testing.T) {
	fixtures := createFixtures(t)
	for path, page := range readManual(t) {
		t.Run(filepath.Base(path), func(t *testing.T) { runSteps(t, fixtures, parseSteps(page)) })
	}
}

func TestCommandsOfTheHelp(t *testing.T) {
	fixtures := createFixtures(t)
	root := newRootCommand()
	for _, cmd := range append(root.Commands(), root) {
		t.Run(cmd.Name(), func(t *testing.T) { runSteps(t, fixtures, parseCommands(cmd.Example, "")) })
	}
}

func parseSteps(page string) (steps []manualStep) {
	blocks := regexp.MustCompile("(?ms)^ *```(\\w*) *(?:file=(\\S+))?\n(.*?)^ *```")
	for _, block := range blocks.FindAllStringSubmatch(page, -1) {
		switch language, file, text := block[1], block[2], block[3]; {
		case file != "":
			steps = append(steps, manualStep{file: file, text: text})
		case language == "sh":
			steps = append(steps, parseCommands(text, "")...)
		case language == "console":
			steps = append(steps, parseCommands(text, "$ ")...)
		}
	}
	return steps
}

func parseCommands(block, prompt string) (steps []manualStep) {
	block = strings.NewReplacer("\\\n", "", "go run ./cmd/cumulus ", "cumulus ").Replace(block)
	for line := range strings.Lines(block) {
		command, isCommand := strings.CutPrefix(strings.TrimSpace(line), prompt)
		switch {
		case !isCommand && len(steps) > 0:
			steps[len(steps)-1].text += line
		case command != "" && command[0] != '#':
			steps = append(steps, manualStep{command: command})
		}
	}
	return steps
}

// createFixtures creates a directory with small versions of the input files that the manual names.
func createFixtures(t *testing.T) string {
	t.Helper()
	directory := t.TempDir()
	generateInstanceSet(t, directory, 1)
	instance := filepath.Join(directory, "j30", "j301_1.sm")
	table := fmt.Sprintf("Parameter Instance Makespan CPU-Time\n1 1 %d 0.1\n", parseResult(t, runSuccessfully(t, "solve", instance, "--json")).Objective)
	require.NoError(t, os.WriteFile(filepath.Join(directory, "j30opt.sm"), []byte(table), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(directory, "plan.csv"), []byte("name,duration,crew,crane\ndig,3,2,1\n"), 0o600))
	runSuccessfully(t, "convert", instance, "-o", filepath.Join(directory, "j301_1.sm"))
	runSuccessfully(t, "convert", "example:house", "-o", filepath.Join(directory, "project.json"))
	return directory
}

func runSteps(t *testing.T, fixtures string, steps []manualStep) {
	t.Helper()
	directory := t.TempDir()
	require.NoError(t, os.CopyFS(directory, os.DirFS(fixtures)))
	missingProgram := ""
	for _, s := range steps {
		if s.file != "" {
			require.NoError(t, os.WriteFile(filepath.Join(directory, s.file), []byte(s.text), 0o600))
			continue
		}
		if slices.Contains([]string{"git", "cd", "go", "sudo", "apt", "apt-get", "source"}, strings.Fields(s.command)[0]) {
			continue // These commands install and build, which CI does before the tests.
		}
		cmd := newShellCommand(t, directory, s.command)
		out, err := cmd.CombinedOutput()
		if _, isExitError := errors.AsType[*exec.ExitError](err); !isExitError {
			require.NoError(t, err)
		}
		status := cmd.ProcessState.ExitCode()
		if program := findMissingProgram(s.command, status); program != "" {
			missingProgram = program
			continue
		}
		if err := s.checkResult(string(out), status); err != nil {
			if missingProgram != "" && os.Getenv("CI") != "true" {
				t.Skipf("%s is not installed, and then %v", missingProgram, err)
			}
			t.Fatal(err)
		}
	}
}

// findMissingProgram returns the external program that a failed command uses and that is not
// installed, or "".
func findMissingProgram(command string, status int) string {
	if status == 0 {
		return ""
	}
	for word, program := range map[string]string{
		"--peer": "minizinc", "minizinc": "minizinc", "cadical": "cadical", "kissat": "kissat", "minisat": "minisat", "minisat+": "minisat+",
		"sat4j": "sat4j", "cbc": "cbc", "gini": "gini", "drat-trim": "drat-trim", "make": "make",
	} {
		if _, err := exec.LookPath(program); err != nil && strings.Contains(command, word) {
			return program
		}
	}
	return ""
}

func (s manualStep) checkResult(out string, status int) error {
	// SAT solvers exit with 10 or 20.
	isExpectedStatus := slices.Contains([]int{0, int(exitInfeasible), int(exitStopped), 10, 20}, status)
	switch {
	case s.text != "" && !compileOutputPattern(s.text).MatchString(out):
		return fmt.Errorf("$ %s\nactual output:\n%s\nexpected output:\n%s", s.command, out, s.text)
	case s.text == "" && !isExpectedStatus:
		return fmt.Errorf("$ %s\nexits with %d: %s", s.command, status, out)
	}
	return nil
}

func compileOutputPattern(text string) *regexp.Regexp {
	pattern := ""
	for line := range strings.Lines(strings.TrimRight(text, "\n")) {
		if strings.TrimSpace(line) == "..." {
			pattern += `(?:.*\n)*`
			continue
		}
		words := regexp.MustCompile(`\d+\\\.\d+`).ReplaceAllString(regexp.QuoteMeta(strings.TrimSpace(line)), `\d+\.\d+`)
		pattern += " *" + strings.Join(strings.Fields(words), " +") + " *\n"
	}
	return regexp.MustCompile(`\A` + pattern + `\z`)
}

// newShellCommand returns a shell command in which cumulus is this program, make is a dry run, and
// sbatch is a stub.
func newShellCommand(t *testing.T, directory, script string) *exec.Cmd {
	t.Helper()
	toolDirectory := t.TempDir()
	require.NoError(t, os.Symlink(newSubprocess(t).Path, filepath.Join(toolDirectory, "cumulus")))
	root, err := filepath.Abs(repositoryRoot)
	require.NoError(t, err)
	for name, body := range map[string]string{
		"make":   "PATH=${PATH#*:} exec " + shellquote.Join("make", "--dry-run", "-C", root) + ` "$@"`,
		"sbatch": "sh -n && echo 1",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(toolDirectory, name), []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", strings.ReplaceAll(script, "bin/cumulus ", "cumulus "))
	cmd.Dir, cmd.Env = directory, append(os.Environ(), "PATH="+toolDirectory+":"+os.Getenv("PATH"))
	return cmd
}

func TestCheckResultDetectsWrongOutput(t *testing.T) {
	steps := parseSteps("```console\n$ first\ntime 0.5 s\n...\nend  7\n```\n```sh\n# a remark\nsecond \\\n  line\n```\n")
	require.Equal(t, []manualStep{{command: "first", text: "time 0.5 s\n...\nend  7\n"}, {command: "second   line"}}, steps)
	require.NoError(t, steps[0].checkResult("time 12.25 s\na\nb\nend 7\n", 0))
	require.Error(t, steps[0].checkResult("time 12.25 s\nend 8\n", 0))
	require.Error(t, steps[1].checkResult("", int(exitUsage)))
}
