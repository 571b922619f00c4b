package archive

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// An archive may expand to baseByteLimit plus maxCompressionRatio times its size. Instance files compress about 10:1,
// and decompression bombs about 1000:1.
const (
	baseByteLimit       = 64 << 20
	maxCompressionRatio = 100
)

var errExpansionLimit = errors.New("the archive expands to more than 100 times its size; if that is expected, extract it first")

// archiveSuffixPattern allows for a download that has added or removed a gzip layer.
var archiveSuffixPattern = input.NewPattern(`(?i)(\.(zip|tgz|tar))+(\.gz)*$`)

func isArchiveName(name string) bool { return archiveSuffixPattern().MatchString(name) }

// An extractor yields the instances in one archive.
type extractor struct {
	*walker
	path, set string
	// remainingBytes limits the total size of the files that are still to be read.
	remainingBytes int64
}

func (w *walker) walkArchive(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	// j30.sm.zip is the set j30, and j30.mm.zip the different set j30.mm.
	set := strings.TrimSuffix(archiveSuffixPattern().ReplaceAllString(filepath.Base(name), ""), ".sm")
	e := &extractor{walker: w, path: name, set: set, remainingBytes: baseByteLimit + maxCompressionRatio*info.Size()}
	if err := e.extract(file); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// extract selects the format by the content, which does not always match the suffix.
func (e *extractor) extract(file io.Reader) error {
	const maxGzipLayers, zipMagic = 2, "PK\x03\x04"
	content := bufio.NewReader(file)
	magic, _ := content.Peek(len(zipMagic)) // a read error recurs below
	for layer := 0; layer < maxGzipLayers && input.IsGzip(magic); layer++ {
		decompressed, err := gzip.NewReader(content)
		if err != nil {
			return err
		}
		content = bufio.NewReader(decompressed)
		magic, _ = content.Peek(len(zipMagic))
	}
	extractFiles := e.extractTar
	if string(magic) == zipMagic {
		extractFiles = e.extractZip
	}
	limited := &io.LimitedReader{R: content, N: e.remainingBytes}
	err := extractFiles(limited)
	if limited.N == 0 && !errors.Is(err, errStopped) {
		return errExpansionLimit
	}
	return err
}

func (e *extractor) extractZip(content io.Reader) error {
	data, err := io.ReadAll(content)
	if err != nil {
		return newCorruptionError(err)
	}
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return newCorruptionError(err)
	}
	for _, file := range reader.File {
		if err := e.extractFile(file.Name, file.FileInfo(), file.Open); err != nil {
			return err
		}
	}
	return nil
}

func (e *extractor) extractTar(content io.Reader) error {
	reader := tar.NewReader(content)
	open := func() (io.ReadCloser, error) { return io.NopCloser(reader), nil }
	for {
		header, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return newCorruptionError(err)
		}
		if header.Typeflag == tar.TypeLink && isInstanceName(header.Name) {
			return fmt.Errorf("%q is a hard link; extract the archive first", header.Name)
		}
		if err := e.extractFile(header.Name, header.FileInfo(), open); err != nil {
			return err
		}
	}
	// gzip verifies its checksum only at the end of the stream.
	if _, err := io.Copy(io.Discard, content); err != nil {
		return newCorruptionError(err)
	}
	return nil
}

func newCorruptionError(cause error) error {
	return fmt.Errorf("corrupt or truncated zip or tar archive: %w", cause)
}

// extractFile yields one file of the archive if it is an instance. Both formats enforce the size in info.
func (e *extractor) extractFile(name string, info fs.FileInfo, open func() (io.ReadCloser, error)) error {
	if info.Size() < 0 || info.Size() > e.remainingBytes {
		return errExpansionLimit
	}
	e.remainingBytes -= info.Size()
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	switch {
	case !info.Mode().IsRegular() || isHidden(name):
		return nil
	case isArchiveName(name):
		return fmt.Errorf("%q is a nested archive; extract the outer archive first", name)
	case !isInstanceName(name):
		return nil
	case info.Size() > input.MaxBytes:
		return fmt.Errorf("%q: %w", name, input.ErrTooLarge)
	}
	content, err := open()
	if err != nil {
		return fmt.Errorf("%q: %w", name, err)
	}
	defer content.Close()
	data, err := input.ReadAll(content)
	if err != nil {
		return fmt.Errorf("%q: %w", name, newCorruptionError(err))
	}
	entry := Entry{Name: path.Base(name), Set: e.set, Path: e.path + "/" + name, Data: data}
	if directory := path.Dir(name); directory != "." {
		entry.Set = strings.TrimSuffix(path.Base(directory), ".sm")
	}
	return e.emitIfInstance(entry)
}
