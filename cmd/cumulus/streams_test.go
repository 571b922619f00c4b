//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var writingCommands = [][]string{
	{"convert", "example:bakery", "--format", "json"},
	{"generate", "--format", "rcp"},
	{"encode", "example:bakery"},
	{"solve", "example:bakery"},
	{"bench", "example:bakery"},
}

func TestAnOpenStreamIsAppendedTo(t *testing.T) {
	for _, args := range writingCommands {
		for _, stream := range []string{"/dev/stdout", "/dev/fd/3"} {
			path := writeTempFile(t, "log", "earlier\n")
			log, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
			require.NoError(t, err)
			cmd := newSubprocess(t, append(args, "-o", stream)...)
			if stream == "/dev/stdout" {
				cmd.Stdout = log
			} else {
				cmd.ExtraFiles = []*os.File{log}
			}
			require.NoError(t, cmd.Run(), args)
			require.NoError(t, log.Close())
			assert.Regexp(t, "^earlier\n.", readFile(t, path), args)
		}
	}
}

func TestPipesDanglingLinksAndLongNamesAreWritten(t *testing.T) {
	for _, args := range writingCommands {
		t.Chdir(t.TempDir())
		longName := strings.Repeat("n", 255)
		require.NoError(t, os.Symlink("target", "link"))
		require.NoError(t, syscall.Mkfifo("pipe", 0o600))
		pipeContent := make(chan []byte)
		go func() {
			data, _ := os.ReadFile("pipe")
			pipeContent <- data
		}()
		for _, name := range []string{"link", longName, "pipe"} {
			runSuccessfully(t, append(args, "-o", name)...)
		}
		assert.NotEmpty(t, <-pipeContent, args)
		assert.NotEmpty(t, readFile(t, "target"), args)
		assert.NotEmpty(t, readFile(t, longName), args)
	}
}

func TestACertificateFollowsLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Symlink("directory", "link"))
	runSuccessfully(t, "certify", "example:bakery", "-o", "link")
	proof := filepath.Join("directory", proofFile)
	require.NoError(t, os.Remove(proof))
	require.NoError(t, os.Symlink("../elsewhere", proof))
	runSuccessfully(t, "certify", "example:bakery", "-o", "link")
	assert.FileExists(t, "elsewhere")
}

func TestTheTimeLimitEndsTheWaitForInput(t *testing.T) {
	blockingInput, writer := io.Pipe()
	defer writer.Close()
	for line, expected := range map[string]string{
		"solve -": "unknown", "solve example:bakery --hint - --json": `{"status": "unknown"}`, "count -": "at least 0",
		"explain -": "unknown", "propagate -": "unknown", "certify - -o unused": "unknown",
	} {
		var stdout strings.Builder
		status := runCommandLine(t.Context(), strings.Fields(line+" --time-limit 1ms"), blockingInput, &stdout, io.Discard)
		assert.EqualValues(t, exitStopped, status, line)
		assert.Contains(t, stdout.String(), expected, line)
	}
}

func TestOutputNeverReplacesInput(t *testing.T) {
	for _, command := range []string{"solve", "convert", "encode", "bench", "report"} {
		path := writeTempFile(t, "input.json", twoTaskProject)
		for _, operand := range []string{path, "-", "/dev/stdin"} {
			stdin, err := os.Open(path)
			require.NoError(t, err)
			cmd := newSubprocess(t, command, operand, "-o", path)
			cmd.Stdin = stdin
			output, err := cmd.CombinedOutput()
			require.Error(t, err)
			require.NoError(t, stdin.Close())
			assert.Contains(t, string(output), "it is the input", command, operand)
			assert.JSONEq(t, twoTaskProject, readFile(t, path))
		}
	}
}

func TestClosedPipeDoesNotLoseOutputFile(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer writer.Close()
	require.NoError(t, reader.Close())
	path := filepath.Join(t.TempDir(), "out.json")
	cmd := newSubprocess(t, "solve", "example:house", "--progress=lines", "-o", path)
	cmd.Stdout, cmd.Stderr = writer, writer
	require.ErrorContains(t, cmd.Run(), "broken pipe")
	assert.Equal(t, "valid, makespan 22\n", runSuccessfully(t, "check", "example:house", path))
}

func TestWriteErrorNamesOutputFile(t *testing.T) {
	path := writeHardProject(t)
	t.Chdir(t.TempDir())
	for _, args := range [][]string{
		{"generate", "--tasks", "2000", "-o", "out.sm"},
		{"encode", path, "-o", "out.cnf"},
		{"solve", "example:house", "--chart", "out.html"},
		{"certify", "example:festival", "-o", "out"},
	} {
		cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -f 1; exec "$@"`, "sh"}, newSubprocess(t, args...).Args...)...)
		output, err := cmd.CombinedOutput()
		require.Error(t, err)
		assert.Regexp(t, `write \S*out\S*: file too large`, string(output))
		assert.NotContains(t, string(output), ".cumulus-")
	}
}

func TestInterruptedBackendLeavesNoTemporaryDirectory(t *testing.T) {
	path, temporaryDirectory := writeHardProject(t), t.TempDir()
	// The backend fills its standard output, and then interrupts the command.
	backend := `exec:sh -c 'head -c 200000000 /dev/zero; kill -INT $PPID; exec yes >&2'`
	cmd := newSubprocess(t, "solve", path, "--workers", "1", "--backend", backend)
	cmd.Env = append(os.Environ(), "TMPDIR="+temporaryDirectory)
	require.NoError(t, cmd.Run())
	entries, err := os.ReadDir(temporaryDirectory)
	require.NoError(t, err)
	assert.Empty(t, entries)
}
