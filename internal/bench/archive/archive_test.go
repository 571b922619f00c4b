package archive_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cumulus-solver/cumulus/internal/bench/archive"
)

// downloadFiles has two instances and the unrelated files of a typical download.
var downloadFiles = fstest.MapFS{
	"a.sm":          {Data: []byte("first")},
	"hard/B.RCP":    {Data: []byte("second")},
	"bounds.csv":    {Data: []byte("instance,lower,upper\n")},
	"result.json":   {Data: []byte(`{"status": "unknown"}`)},
	"j30opt.sm":     {Data: []byte("table")},
	"readme.txt":    {Data: []byte("text")},
	"__MACOSX/a.sm": {Data: []byte("shadow")},
	"hard/._B.RCP":  {Data: []byte("shadow")},
}

func buildZip(tb testing.TB, files fstest.MapFS) []byte {
	tb.Helper()
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	require.NoError(tb, w.AddFS(files))
	require.NoError(tb, w.Close())
	return buffer.Bytes()
}

func buildTar(tb testing.TB, files fstest.MapFS) []byte {
	tb.Helper()
	var buffer bytes.Buffer
	w := tar.NewWriter(&buffer)
	require.NoError(tb, w.AddFS(files))
	require.NoError(tb, w.Close())
	return buffer.Bytes()
}

func compressGzip(data []byte) []byte {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write(data)
	_ = w.Close()
	return buffer.Bytes()
}

func writeTempFile(tb testing.TB, name string, data []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	require.NoError(tb, os.WriteFile(path, data, 0o600))
	return path
}

// listEntries returns one line for each entry or error.
func listEntries(paths ...string) (lines []string) {
	for entry, err := range archive.Walk(paths) {
		if err != nil {
			lines = append(lines, err.Error())
		} else {
			lines = append(lines, entry.Set+" "+entry.Name+" "+string(entry.Data))
		}
	}
	return lines
}

func TestDirectoriesAndArchivesYieldTheSameInstances(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "j30")
	require.NoError(t, os.CopyFS(directory, downloadFiles))
	for _, path := range []string{
		directory,
		writeTempFile(t, "j30.sm.zip", buildZip(t, downloadFiles)),
		writeTempFile(t, "j30.sm.tgz", compressGzip(buildTar(t, downloadFiles))),
		writeTempFile(t, "j30.sm.tgz.gz", compressGzip(buildTar(t, downloadFiles))),
		writeTempFile(t, "j30.tar.gz.gz", compressGzip(compressGzip(buildTar(t, downloadFiles)))),
		writeTempFile(t, "j30.zip.gz", compressGzip(buildZip(t, downloadFiles))),
		writeTempFile(t, "j30.tgz.tar", buildZip(t, downloadFiles)),
		writeTempFile(t, "j30.TAR.GZ", buildTar(t, downloadFiles)),
		filepath.Dir(writeTempFile(t, "j30.zip", buildZip(t, downloadFiles))),
	} {
		assert.Equal(t, []string{"j30 a.sm first", "hard B.RCP second"}, listEntries(path), path)
	}
}

func TestWalkContinuesAfterAnErrorAndStopsOnBreak(t *testing.T) {
	lines := listEntries(t.TempDir(), "example:house", writeTempFile(t, "notes.txt", []byte("named")))
	require.Len(t, lines, 3)
	assert.Contains(t, lines[0], "contains no instance file")
	assert.Contains(t, lines[1], "foundation")
	assert.Contains(t, lines[2], "notes.txt named")
	for entry, err := range archive.Walk([]string{writeTempFile(t, "a.tar", buildTar(t, downloadFiles)), "example:house"}) {
		require.NoError(t, err)
		assert.Equal(t, "a.sm", entry.Name)
		break
	}
}

func TestInvalidArchivesAreRejected(t *testing.T) {
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "a.sm", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	require.NoError(t, err)
	require.NoError(t, w.Close())
	validArchive := compressGzip(buildTar(t, downloadFiles))
	for path, expected := range map[string]string{
		writeTempFile(t, "bomb.zip", bomb.Bytes()):                                                                           "more than 100 times its size",
		writeTempFile(t, "bomb.tgz", bytes.Repeat(compressGzip(make([]byte, 1<<20)), 99)):                                    "more than 100 times its size",
		writeTempFile(t, "cut.tgz", validArchive[:len(validArchive)/2]):                                                      "corrupt or truncated",
		writeTempFile(t, "checksum.tgz", append(validArchive[:len(validArchive)-8:len(validArchive)-8], make([]byte, 8)...)): "invalid checksum",
		writeTempFile(t, "page.zip", []byte("<html>")):                                                                       "corrupt or truncated zip or tar archive",
		writeTempFile(t, "outer.zip", buildZip(t, fstest.MapFS{"inner.zip": {}})):                                            "nested archive",
	} {
		assert.Contains(t, strings.Join(listEntries(path), "\n"), expected, path)
	}
}

func FuzzWalk(f *testing.F) {
	small := fstest.MapFS{"a.sm": downloadFiles["a.sm"]}
	f.Add(buildZip(f, small), true)
	f.Add(buildTar(f, small), false)
	f.Fuzz(func(t *testing.T, data []byte, isZip bool) {
		name := "a.tar"
		if isZip {
			name = "a.zip"
		}
		require.NotEmpty(t, listEntries(writeTempFile(t, name, data)), "an archive gives an instance or an error")
	})
}

func TestDirectoryYieldsEveryFormatWithAnExtension(t *testing.T) {
	for _, extension := range []string{".sm", ".mm", ".rcp", ".sch", ".dzn", ".rcmp", ".jss", ".jsp", ".fjs", ".fjs.gz"} {
		lines := listEntries(filepath.Dir(writeTempFile(t, "a"+extension, []byte("content"))))
		require.Len(t, lines, 1)
		assert.Contains(t, lines[0], "a"+extension)
	}
}
