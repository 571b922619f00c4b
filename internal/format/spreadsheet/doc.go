// Package spreadsheet reads task lists from CSV files and workbooks, and writes them back with a
// schedule. docs/plans.md specifies the format.
//
// [Read] converts tables of text to a [Plan]: a project plus its rows, outline, time unit and
// calendar. It runs a list of stages, each in its own file: header, rows, people, units, links, outline,
// progress, dates, bounds, precedences, resources, absences and baselines. Ambiguous input is an error that names the flag which
// resolves it. [Plan.Notes] lists defaults that were applied and columns that were not used.
//
// A [ScheduledPlan] is a plan with a schedule. Terminal tables, charts and result files are built
// from it.
//
// Package worktime handles units and dates. Package workbook converts between .xlsx files and
// tables; it is separate so that programs which only read CSV do not link the workbook library.
package spreadsheet
