// Package workbook converts Excel workbooks (.xlsx, .xlsm) to and from the tables of package spreadsheet.
//
// [Read] converts each cell to unambiguous text. [Write] creates a new workbook from a result, and
// [Update] writes a result into the workbook that the plan was read from.
//
// The excelize library opens and saves the archive, manages styles and writes new workbooks. Existing worksheets
// are decoded in worksheet.go and edited in editor.go: the library's streaming reader omits styles and drops errors,
// its getters and setters scan all merged ranges for each cell, and its setters delete shared formulas.
package workbook
