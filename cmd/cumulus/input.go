package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/cumulus-solver/cumulus/instances"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/worktime"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
	"github.com/cumulus-solver/cumulus/project"
)

// projectFlags are the flags of every command that reads a project.
type projectFlags struct {
	planFlags
	baselineFlags
	// deadline is the text of --deadline. It is converted once the plan's unit and calendar are
	// known.
	deadline *string
	// format is a name for instances.WithFormat.
	format string
	// encoding is the value of --encoding, or nil.
	encoding encoding.Encoding
	flags    *pflag.FlagSet
	// suppressNotes stops load from printing the plan's notes, so that the caller can print them as
	// JSON.
	suppressNotes bool
	// document is set by load.
	document *document
}

// A document is a project with the data needed to write a result in the input's own layout.
type document struct {
	*spreadsheet.Plan
	textFormat input.TextFormat
	// workbook is the content of the input file if that is a workbook, and otherwise nil.
	workbook []byte
}

func (f *projectFlags) register(cmd *cobra.Command) {
	f.flags = pflag.NewFlagSet("", pflag.ContinueOnError)
	f.flags.SortFlags = false
	f.flags.Var(newParsedFlag(&f.deadline, "T", "", parseDeadline), "deadline", "make every task end by this time or date")
	f.flags.Var(newParsedFlag(&f.format, "NAME", "", parseInputFormat), "input-format", "read the file as "+strings.Join(instances.Formats(), ", "))
	f.flags.Var(newParsedFlag(&f.encoding, "NAME", "", parseEncoding), "encoding",
		"the encoding of text files that are not Unicode, such as windows-1251, macintosh or shift_jis (default windows-1252)")
	f.baselineFlags.register(f.flags)
	f.planFlags.register(f.flags)
	cmd.Flags().AddFlagSet(f.flags)
}

func parseInputFormat(name string) (string, error) {
	if !slices.Contains(instances.Formats(), name) {
		return "", fmt.Errorf("expected one of %s", strings.Join(instances.Formats(), ", "))
	}
	return name, nil
}

func parseEncoding(name string) (encoding.Encoding, error) {
	if found, _ := ianaindex.IANA.Encoding(name); found != nil {
		return found, nil
	}
	return nil, errors.New("expected the IANA name of a character set, such as windows-1250")
}

func parseDeadline(text string) (*string, error) {
	_, err := strconv.ParseInt(text, 10, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		_, isDate := worktime.ParseDate(text)
		if _, amountErr := (worktime.Notation{DecimalMark: '.'}).ParseAmount(text); isDate || amountErr == nil {
			err = nil
		}
	}
	return &text, err
}

// load reads the project at path and applies the flags to it.
func (f *projectFlags) load(cmd *cobra.Command, path string) (*project.Project, error) {
	options, err := f.buildOptions()
	if err != nil {
		return nil, err
	}
	f.document, err = awaitResult(cmd.Context(), stopGracePeriod, func() (*document, error) { return f.readDocument(cmd, path, options) })
	if errors.As(err, new(*instances.AmbiguousError)) {
		return nil, fmt.Errorf("%w with --input-format", err)
	} else if err != nil {
		return nil, err
	}
	if err := f.rejectUnusedFlags(); err != nil {
		return nil, err
	}
	if err := f.applyBaseline(cmd, path); err != nil {
		return nil, err
	}
	p := f.document.Project
	if f.deadline != nil {
		deadline, err := f.resolveDeadline(f.document.Clock)
		if err != nil {
			return nil, err
		}
		if p.Deadline == nil || deadline < *p.Deadline {
			p.Deadline = &deadline
		}
	}
	f.printNotes(cmd, f.document.Notes)
	return p, nil
}

func (f *projectFlags) printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		if !f.suppressNotes {
			fmt.Fprintln(cmd.ErrOrStderr(), "cumulus: note:", note)
		}
	}
}

// rejectUnusedFlags returns an error for a flag that does not apply to the input's format.
func (f *projectFlags) rejectUnusedFlags() error {
	for _, name := range tableFlags {
		if f.flags.Changed(name) && !f.document.IsFromTable() {
			return usageErrorf("--%s applies only to a plan in CSV or in a workbook", name)
		}
	}
	if f.flags.Changed("holidays") && f.document.Clock.Calendar == nil {
		f.document.Notes = append(f.document.Notes, "--holidays has no effect without --start-date")
	}
	return nil
}

// resolveDeadline converts --deadline to time steps. The text is a number in the plan's unit, a
// duration such as 3w, or the date of the last working day.
func (f *projectFlags) resolveDeadline(clock worktime.Clock) (int64, error) {
	text := *f.deadline
	if steps, err := strconv.ParseInt(text, 10, 64); err == nil && clock.StepsPerUnit() == 1 {
		return steps, nil
	}
	amount, err := worktime.Notation{Rates: clock.Rates, DecimalMark: '.'}.ParseAmount(text)
	switch {
	case err != nil && clock.Calendar == nil:
		return 0, usageErrorf("--deadline %s is a date, but the project has no start date; pass --start-date", text)
	case err != nil:
		date, err := f.parseDate("--deadline", text)
		if err != nil {
			return 0, err
		}
		amount = clock.ToOffset(date, worktime.Finish)
	case amount.Elapsed || clock.Unit == worktime.NoUnit && amount.Unit != worktime.NoUnit:
		return 0, usageErrorf("--deadline %s: expected working time, and a unit only if the project has one (see --unit)", text)
	case !f.document.IsFromTable() && amount.Unit == worktime.NoUnit && !worktime.IsInteger(amount.Value):
		return 0, usageErrorf("--deadline: expected an integer, got %q", text)
	}
	const saturationLimit = 1 << 60
	return int64(max(min(math.Floor(clock.ToSteps(amount)+1e-6), saturationLimit), -saturationLimit)), nil
}

func (f *projectFlags) readDocument(cmd *cobra.Command, path string, options spreadsheet.Options) (*document, error) {
	if strings.HasPrefix(path, "example:") {
		return readProject(options, func(option instances.Option) (*project.Project, error) { return instances.Load(path, option) })
	}
	data, err := readBytes(cmd, path)
	if err != nil {
		return nil, err
	}
	if f.peoplePath != "" {
		if options.People, err = f.readPeople(cmd); err != nil {
			return nil, err
		}
	}
	name := displayName(path)
	if workbook.HasSignature(data) {
		d := &document{workbook: data}
		tables, err := workbook.Read(data)
		if err == nil {
			d.Plan, err = spreadsheet.Read(tables, options)
		}
		return d, addErrorLocation(name, err)
	}
	text, textFormat, err := input.Decode(data, f.encoding)
	if err != nil {
		return nil, addErrorLocation(name, err)
	}
	read := func(option instances.Option) (*project.Project, error) {
		return instances.Read(strings.NewReader(text), name, option, instances.WithFormat(f.format))
	}
	formatName := cmp.Or(f.format, instances.FormatOf(path))
	isCSV := formatName == "csv"
	if formatName != "" && !isCSV {
		return readProject(options, read)
	}
	if strings.HasPrefix(strings.TrimSpace(text), "{") || !isCSV && !spreadsheet.IsCSV(text, options) {
		return readProject(options, read)
	}
	d := &document{textFormat: textFormat}
	d.Plan, err = spreadsheet.ReadCSV(text, options)
	if errors.Is(err, spreadsheet.ErrNoHeader) {
		// The extension may be wrong.
		if fallback, fallbackErr := readProject(options, read); !errors.Is(fallbackErr, spreadsheet.ErrNoHeader) && !spreadsheet.IsCSV(text, spreadsheet.Options{}) {
			return fallback, fallbackErr
		}
	}
	if err == nil && textFormat.IsAssumed {
		d.Notes = append(d.Notes, "the file is not Unicode and is read as Windows-1252; --encoding NAME selects another encoding")
	}
	return d, addErrorLocation(name, err)
}

// readPeople reads the tables in the file of --resources.
func (f *projectFlags) readPeople(cmd *cobra.Command) ([]spreadsheet.Table, error) {
	data, err := readBytes(cmd, f.peoplePath)
	if err != nil {
		return nil, err
	}
	name, tables := displayName(f.peoplePath), make([]spreadsheet.Table, 1)
	if workbook.HasSignature(data) {
		tables, err = workbook.Read(data)
	} else {
		var text string
		if text, _, err = input.Decode(data, f.encoding); err == nil {
			tables[0], err = spreadsheet.ReadPeopleCSV(text)
		}
	}
	for i := range tables {
		tables[i].File = name
	}
	return tables, addErrorLocation(name, err)
}

// readProject reads one of the formats of package instances.
func readProject(options spreadsheet.Options, read func(instances.Option) (*project.Project, error)) (*document, error) {
	capacities := map[string]int64{}
	for name, units := range options.Capacities {
		if !worktime.IsInteger(units) {
			return nil, usageErrorf("--capacity %s: only a plan in CSV or in a workbook can have a fractional capacity", name)
		}
		capacities[name] = int64(min(units, 1<<62))
	}
	p, err := read(instances.WithCapacities(capacities))
	if err != nil {
		return nil, err
	}
	d := &document{Plan: spreadsheet.FromProject(p, options)}
	if options.Unit != worktime.NoUnit && options.Unit != d.Clock.Unit {
		return nil, usageErrorf("--unit %s: the project's unit is %q", options.Unit, p.Unit)
	}
	if p.Unit != "" && !options.Start.IsZero() && spreadsheet.FromProject(p, spreadsheet.Options{Unit: options.Unit}).Clock.Unit == worktime.NoUnit {
		return nil, usageErrorf("--start-date: the project's unit %q is not a unit of working time; pass --unit", p.Unit)
	}
	return d, nil
}

func readBytes(cmd *cobra.Command, path string) ([]byte, error) {
	r, err := openOperand(cmd, path)
	if err != nil {
		return nil, addErrorLocation(displayName(path), err)
	}
	defer r.Close()
	data, err := input.ReadAll(r)
	return data, addErrorLocation(displayName(path), err)
}

// addErrorLocation adds the file name and any line number to err. It returns nil for nil.
func addErrorLocation(file string, err error) error {
	if err == nil {
		return nil
	}
	fileError := &instances.Error{File: file, Err: err}
	if tableError, ok := errors.AsType[*spreadsheet.Error](err); ok {
		fileError.File, fileError.Line = cmp.Or(tableError.File, file), tableError.Line
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		fileError.Err = pathError.Err
	}
	return fileError
}

// displayName returns the name of an input for messages.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// formatCommandLine returns a shell command line that runs command on path with the same project
// flags.
func (f *projectFlags) formatCommandLine(command, path string) string {
	arguments := []string{"cumulus", command, path}
	f.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			arguments = append(arguments, "--"+flag.Name, flag.Value.String())
		}
	})
	return shellquote.Join(arguments...)
}
