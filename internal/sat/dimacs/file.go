package dimacs

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A File is an exported file whose header has been read.
type File struct {
	Header
	Format Format

	// scanner is at the first line of the body.
	scanner *lineScanner
	// hardMarker is the first token of a hard clause in WCNF.
	hardMarker string
}

// Open reads the header of a file that a [Writer] wrote.
func Open(r io.Reader) (*File, error) {
	f := &File{scanner: newLineScanner(r), hardMarker: "h"}
	for f.scanner.next() && (isComment(f.scanner.line) || f.scanner.line[0] == 'p') {
		if err := f.parseHeaderLine(f.scanner.line); err != nil {
			return nil, f.scanner.withLineNumber(err)
		}
	}
	if err := f.scanner.Err(); err != nil {
		return nil, err
	}
	if f.Format == "" {
		return nil, errors.New("not written by cumulus, or its comments were removed")
	}
	return f, nil
}

func isComment(line string) bool { return line[0] == 'c' || line[0] == '*' }

func (f *File) parseHeaderLine(line string) (err error) {
	_, content, _ := strings.Cut(line, " ")
	switch key, value, _ := strings.Cut(content, " "); {
	case line[0] == 'p' && key == string(WCNF):
		_, err = fmt.Sscan(value, &f.VariableCount, &f.ConstraintCount, &f.hardMarker)
	case line[0] == 'p':
		_, err = fmt.Sscan(value, &f.VariableCount, &f.ConstraintCount)
	case key == "#variable=":
		_, err = fmt.Sscanf(value, "%d #constraint= %d", &f.VariableCount, &f.ConstraintCount)
	case key == versionKey:
		err = f.parseVersion(value)
	case key == digestKey:
		f.Digest = value
	case key == integerKey:
		var integer Integer
		integer, err = parseInteger(value)
		f.Integers = append(f.Integers, integer)
	default:
		f.Comments = append(f.Comments, content)
	}
	return err
}

func (f *File) parseVersion(text string) error {
	version, format, _ := strings.Cut(text, " ")
	if version != strconv.Itoa(Version) {
		return fmt.Errorf("expected encoding version %d, got %.20q: encode the project again", Version, version)
	}
	f.Format = Format(format)
	if f.Format != CNF && f.Format != WCNF && f.Format != OPB {
		return fmt.Errorf("unknown format %.20q", format)
	}
	return nil
}

// FindComment returns the rest of the first comment that begins with key.
func (f *File) FindComment(key string) (value string, found bool) {
	for _, comment := range f.Comments {
		if value, found := strings.CutPrefix(comment, key+" "); found {
			return value, true
		}
	}
	return "", false
}
