package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/internal/format/spreadsheet/workbook"
	"github.com/cumulus-solver/cumulus/internal/render"
	"github.com/cumulus-solver/cumulus/internal/sys/atomicfile"
	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

// resultFiles are the files that solve writes.
type resultFiles struct{ outputPath, chartPath string }

func (f *resultFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.outputPath, "output", "o", "",
		"write the result to this `FILE`: a table if it ends in .csv, .xlsx or .xlsm, and otherwise JSON")
	cmd.Flags().StringVar(&f.chartPath, "chart", "", "draw the schedule in this .svg or .html `FILE`")
}

// checkPaths validates the output paths before the search, so that a bad path cannot lose a result.
func (f *resultFiles) checkPaths(inputPaths ...string) error {
	if f.chartPath != "" && !slices.Contains([]string{".svg", ".html", ".htm"}, input.Extension(f.chartPath)) {
		return usageErrorf("--chart %s: expected a file name that ends in .svg or .html", f.chartPath)
	}
	if slices.Contains([]string{".svg", ".html", ".png", ".pdf", ".xls", ".xlsb", ".xltx", ".xltm", ".ods", ".numbers"}, input.Extension(f.outputPath)) {
		return usageErrorf("--output %s: expected .json, .csv or .xlsx; --chart draws a chart", f.outputPath)
	}
	if f.chartPath != "" && filepath.Clean(f.chartPath) == filepath.Clean(f.outputPath) {
		return usageErrorf("--chart and --output are both %s", f.chartPath)
	}
	return errors.Join(checkOutput(f.outputPath, inputPaths...), checkOutput(f.chartPath, inputPaths...))
}

func (f *resultFiles) writeFiles(cmd *cobra.Command, inputPath string, r *projectResult) error {
	var errs []error
	save := func(path string, needsSchedule bool, write func(io.Writer) error) {
		switch {
		case path == "" || path == "-":
		case r.Schedule == nil && (needsSchedule || mayContainSchedule(cmd, path)):
			printWarning(cmd, fmt.Sprintf("there is no schedule, so %s was not written", path))
		default:
			errs = append(errs, writeOutput(cmd, path, write))
		}
	}
	switch extension := input.Extension(f.outputPath); extension {
	case ".csv":
		save(f.outputPath, true, r.writeCSV)
	case ".xlsx", ".xlsm":
		save(f.outputPath, true, func(w io.Writer) error { return r.writeWorkbook(w, extension) })
	default:
		save(f.outputPath, false, r.writeJSON)
	}
	chart := render.Chart{Title: filepath.Base(displayName(inputPath)), Caption: r.formatCaption(), ScheduledPlan: r.scheduledPlan}
	if input.Extension(f.chartPath) == ".svg" {
		save(f.chartPath, true, chart.WriteSVG)
	} else {
		save(f.chartPath, true, chart.WriteHTML)
	}
	return errors.Join(errs...)
}

// mayContainSchedule reports whether replacing the file at path could destroy a schedule. That
// excludes a stream, an empty or missing file, and an earlier result without a schedule.
func mayContainSchedule(cmd *cobra.Command, path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	if stream, _ := atomicfile.OpenStream(path); stream != nil {
		_ = stream.Close()
		return false
	}
	var previous struct {
		Status *cumulus.Status
		Tasks  json.RawMessage
	}
	data, err := readBytes(cmd, path)
	return err != nil || json.Unmarshal(data, &previous) != nil || previous.Status == nil || previous.Tasks != nil
}

func (r *projectResult) writeCSV(w io.Writer) error {
	return r.scheduledPlan.BuildResult().WriteCSV(w, r.document.textFormat)
}

func (r *projectResult) writeWorkbook(w io.Writer, extension string) error {
	if r.document.workbook != nil {
		return workbook.Update(w, r.document.workbook, r.scheduledPlan.BuildResult(), extension)
	}
	return workbook.Write(w, r.scheduledPlan.BuildResult(), extension)
}
