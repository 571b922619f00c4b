package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// HasSignature reports whether data is a workbook, as opposed to text or another zip archive.
func HasSignature(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data, []byte("workbook.xml"))
}

// HasMacros reports whether the workbook in data has a VBA project, which an .xlsx file must not contain.
func HasMacros(data []byte) bool { return bytes.Contains(data, []byte("vbaProject.bin")) }

// An archive is an open workbook.
type archive struct {
	*excelize.File
	// worksheetPaths has the path of each worksheet by relationship ID.
	worksheetPaths    map[string]string
	sharedStringsPath string
}

// openArchive checks the declared sizes before it decompresses anything. Package zip enforces them.
func openArchive(data []byte) (*archive, error) {
	zipReader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, newCorruptError(err)
	}
	var totalSize uint64
	for _, part := range zipReader.File {
		totalSize += min(part.UncompressedSize64, input.MaxBytes+1)
	}
	if totalSize > input.MaxBytes {
		return nil, fmt.Errorf("after decompression, %w", input.ErrTooLarge)
	}
	// With equal limits, the library creates no temporary files.
	options := excelize.Options{UnzipSizeLimit: input.MaxBytes, UnzipXMLSizeLimit: input.MaxBytes}
	file, err := excelize.OpenReader(bytes.NewReader(data), options)
	if err != nil {
		return nil, newCorruptError(err)
	}
	a := &archive{File: file, worksheetPaths: map[string]string{}}
	return a, a.readRelationships()
}

func (a *archive) readRelationships() error {
	var part struct {
		Relationships []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := a.decodePart("xl/_rels/workbook.xml.rels", &part); err != nil {
		return err
	}
	for _, relationship := range part.Relationships {
		target, isAbsolute := strings.CutPrefix(strings.ReplaceAll(relationship.Target, `\`, "/"), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		switch path.Base(relationship.Type) {
		case "worksheet":
			a.worksheetPaths[relationship.ID] = target
		case "sharedStrings":
			a.sharedStringsPath = target
		}
	}
	return nil
}

// readPart returns nil for a missing part. Part names are case-insensitive.
func (a *archive) readPart(partPath string) (data []byte) {
	for name, content := range a.Pkg.Range {
		if name, _ := name.(string); strings.EqualFold(name, partPath) {
			data, _ = content.([]byte)
		}
	}
	return data
}

func (a *archive) decodePart(partPath string, target any) error {
	if err := xml.Unmarshal(a.readPart(partPath), target); err != nil {
		return newCorruptError(fmt.Errorf("%s: %w", partPath, err))
	}
	return nil
}

// regeneratedCalcID is the calcId that [Update] stores. It marks a workbook whose cached formula results
// were calculated by a spreadsheet program, although it requests recalculation.
const regeneratedCalcID = 1

// hasPlaceholders reports whether cached results of 0 or "" may be placeholders. Libraries that do not
// evaluate formulas store these, and request recalculation on load.
func (a *archive) hasPlaceholders() bool {
	properties := a.WorkBook.CalcPr
	return properties != nil && properties.FullCalcOnLoad != nil && *properties.FullCalcOnLoad && properties.CalcID != regeneratedCalcID
}

func (a *archive) isDate1904() bool {
	return a.WorkBook.WorkbookPr != nil && a.WorkBook.WorkbookPr.Date1904
}

func newCorruptError(cause error) error {
	return fmt.Errorf("the workbook is corrupt or truncated: %w", cause)
}

// recoverPanic is deferred around the library, which does not validate every index in a file.
func recoverPanic(err *error) {
	if value := recover(); value != nil {
		*err = newCorruptError(fmt.Errorf("%v", value))
	}
}
