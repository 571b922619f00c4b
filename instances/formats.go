package instances

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// ErrUnknownFormat is the cause of an [Error] for a file that is not a project in a supported
// format.
var ErrUnknownFormat = errors.New("not a project in a known format")

// An inputFormat is a recognized format. If parse is nil, the format is rejected with its
// description.
type inputFormat struct {
	description string
	// key is the name for [WithFormat].
	key        string
	extensions string
	// signature is a regular expression that matches the beginning of a file in this format.
	signature string
	// matchesLayout detects a purely numeric format by the lengths of its rows.
	matchesLayout func(leadingRows) bool
	parse         func(*projectBuilder)
}

const pattersonKey = "patterson"

// Formats lists the names that [WithFormat] takes.
func Formats() (names []string) {
	for _, format := range inputFormats {
		if format.key != "" {
			names = append(names, format.key)
		}
	}
	return names
}

// FormatOf returns the element of [Formats] that matches a file's extension, or "".
func FormatOf(name string) string {
	if format := findFormatByExtension(name); format != nil {
		return format.key
	}
	return ""
}

// inputFormats is in the order of detection.
var inputFormats = []inputFormat{
	{description: "a solver's result", signature: `\A\s*\{\s*"status"\s*:`},
	{description: "JSON", key: "json", extensions: ".json", parse: parseJSON, signature: `\A\s*\{`},
	{
		description: "PSPLIB", key: "psplib", extensions: ".sm .mm", parse: parsePSPLIB,
		signature: `(?im)^\s*(jobs\s*\(incl|precedence relations:?\s*$)`,
	},
	{description: "PSPLIB's RCPSP/t", key: "psplib-t", extensions: ".smt", parse: parsePSPLIBWithProfiles},
	{description: "a PSPLIB table of results", signature: `(?im)^\s*(solutionlist\s|par\w*\.?\s+inst\w*\.?\s)`},
	{description: "a ProGen base data file", extensions: ".bas", signature: `(?m)^\s*NrOfPro\s*:`},
	{
		description: "a multi-skill instance (MSLIB, iMOPSE)", extensions: ".msrcp .def",
		signature: `(?i)Project Module|Number of skill types`,
	},
	{description: "MPLIB", key: "mplib", extensions: ".rcmp", parse: parseMPLIB, signature: `(?m)^[\d \t]+\s\d+:\d+(\s+\d+:\d+)*\s*$`},
	{description: "XML, such as Microsoft Project's or XCSP3", extensions: ".xml", signature: `\A\s*<[?!a-zA-Z]`},
	{description: "a Primavera XER export", extensions: ".xer", signature: `\AERMHDR\s`},
	{description: "a Microsoft Project MPX export", extensions: ".mpx", signature: `\AMPX[,;]`},
	{description: "a DIMACS formula", extensions: ".cnf .wcnf", signature: `(?m)^p w?cnf \d`},
	{
		description: "a MiniZinc or FlatZinc model", extensions: ".mzn .fzn",
		signature: `(?m)^(include\s+"|var\s.*:.*;|array\s*\[.*\]\s*of\s)`,
	},
	{description: "MiniZinc data", key: "dzn", extensions: ".dzn", parse: parseDZN, signature: `(?m)^\s*\w+\s*=\s*[-\w\[{][^=]*;`},
	{description: "CSV", key: "csv", extensions: ".csv .tsv", parse: parseCSV},
	{
		description: "ProGen/max", key: "progen-max", extensions: ".sch", parse: parseProGenMax,
		signature: `(?m)^\s*[\d.]+(\s+[\d.]+)+\s+\[\s*-?\d`,
	},
	{description: "a job shop", key: "job-shop", extensions: ".jss .jsp", parse: parseJobShop, matchesLayout: matchesJobShop},
	{description: "an open shop", key: "open-shop", parse: parseOpenShop, matchesLayout: matchesOpenShop},
	{description: "a flow shop", key: "flow-shop", parse: parseFlowShop},
	{description: "a permutation flow shop (the format flow-shop reads it without the common job order)", matchesLayout: matchesFlowShop},
	{description: "Taillard's layout", key: "taillard", parse: parseTaillard, matchesLayout: matchesTaillard},
	{description: "Patterson with stocks", key: "patterson-stocks", parse: parsePattersonWithStocks, matchesLayout: matchesPattersonWithStocks},
	{description: "a flexible job shop", key: "flexible", extensions: ".fjs", parse: parseFlexibleShop, matchesLayout: matchesFlexibleShop},
	{description: "a job shop with release dates, due dates and weights", matchesLayout: matchesTardinessJobShop},
	{
		description: "Patterson", key: pattersonKey, extensions: ".rcp", parse: parsePatterson,
		signature: `(?m)^\s*\d+(\.0+)?[ \t]+\d+(\.0+)?(\s|$)`,
	},
}

// compiledSignatures is lazy, since most files are identified by their extension.
var compiledSignatures = sync.OnceValue(func() []*regexp.Regexp {
	compiled := make([]*regexp.Regexp, len(inputFormats))
	for i, builder := range inputFormats {
		if builder.signature != "" {
			compiled[i] = regexp.MustCompile(builder.signature)
		}
	}
	return compiled
})

// readProject parses the file in the format of its extension. If that fails, it detects the format
// from the content.
func (s *source) readProject(options []Option) (*project.Project, error) {
	for _, option := range options {
		option(s)
	}
	if strings.TrimSpace(s.text) == "" {
		return nil, &Error{File: s.name, Err: errors.New("the file is empty")}
	}
	if s.format != "" {
		k := slices.IndexFunc(inputFormats, func(format inputFormat) bool { return format.key == s.format })
		if k < 0 {
			return nil, newFileError(s.name, fmt.Errorf("unknown format %q; choose from %s", s.format, strings.Join(Formats(), ", ")))
		}
		return s.readAs(&inputFormats[k])
	}
	byExtension := findFormatByExtension(s.name)
	if byExtension == nil {
		p, _, err := s.readDetected(s.detectFormat())
		return p, err
	}
	p, err := s.readAs(byExtension)
	if err == nil || byExtension.parse == nil {
		return p, err
	}
	if detected := s.detectFormat(); detected != nil && (detected != byExtension || detected.key == pattersonKey) {
		// Keep the first error unless the detected format yields tasks or a more specific error.
		p, layoutMatched, detectedErr := s.readDetected(detected)
		if detectedErr == nil && len(p.Tasks) > 0 || detectedErr != nil && (detected.parse == nil || layoutMatched && detected == byExtension) {
			return p, detectedErr
		}
	}
	return nil, err
}

// readDetected also reports whether the file matched the layout of a numeric format.
func (s *source) readDetected(format *inputFormat) (p *project.Project, layoutMatched bool, err error) {
	if format != nil && format.key == pattersonKey {
		return s.readNumericFormat()
	}
	p, err = s.readAs(format)
	return p, false, err
}

func (s *source) readAs(format *inputFormat) (*project.Project, error) {
	sourceCopy := *s
	builder := &projectBuilder{source: &sourceCopy}
	switch {
	case format == nil:
		builder.failAt(noOffset, "%w: expected JSON, PSPLIB, Patterson, ProGen/max, MPLIB, a job shop, "+
			"MiniZinc data, or CSV with the columns name and duration", ErrUnknownFormat)
	case format.parse == nil:
		builder.failAt(noOffset, "%w: it is %s, which is not supported", ErrUnknownFormat, format.description)
	default:
		format.parse(builder)
	}
	return builder.build()
}

func findFormatByExtension(name string) *inputFormat {
	for i := range inputFormats {
		if strings.Contains(inputFormats[i].extensions+" ", input.Extension(name)+" ") && input.Extension(name) != "" {
			return &inputFormats[i]
		}
	}
	return nil
}

func (s *source) detectFormat() *inputFormat {
	const prefixBytes = 1 << 16
	prefix := strings.TrimSpace(s.text)
	prefix = prefix[:min(len(prefix), prefixBytes)]
	if prefix[0] != '{' && s.isPlan(prefix) {
		return findFormatByExtension(".csv")
	}
	for i, signature := range compiledSignatures() {
		if signature != nil && signature.MatchString(prefix) {
			return &inputFormats[i]
		}
	}
	return nil
}
