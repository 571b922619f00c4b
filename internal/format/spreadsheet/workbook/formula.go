package workbook

import (
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/cumulus-solver/cumulus/internal/sys/input"
)

var (
	// tokenPattern matches a string, a quoted sheet name, a table column, or an operand or a function name.
	tokenPattern = input.NewPattern(`"[^"]*"|'[^']*'|\[(?:[^\[\]]|\[[^\]]*\])*\]|[\pL\pN_.$\\:]+[(!]?`)
	// referencePattern matches a cell, a column or a row.
	referencePattern        = input.NewPattern(`^(\$?[A-Z]{1,3})?(\$?\d+)?$`)
	columnOrRowRangePattern = input.NewPattern(`^(\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+)$`)
)

// shiftFormula moves the relative references in formula, as copying it to another cell does.
// The library's own conversion drops the quotes of sheet names and skips references to other sheets.
func shiftFormula(formula string, columnOffset, lineOffset int) string {
	return tokenPattern().ReplaceAllStringFunc(formula, func(token string) string {
		if strings.ContainsAny(token[:1], `"'[`) {
			return token
		}
		references := strings.Split(token, ":")
		for i, reference := range references {
			match := referencePattern().FindStringSubmatch(reference)
			if match == nil || (match[1] == "" || match[2] == "") && !columnOrRowRangePattern().MatchString(token) {
				continue
			}
			columnName, lineText := match[1], match[2]
			if column, err := excelize.ColumnNameToNumber(columnName); err == nil { // it rejects an absolute column
				columnName, _ = excelize.ColumnNumberToName(column + columnOffset)
			}
			if line, err := strconv.Atoi(lineText); err == nil {
				lineText = strconv.Itoa(line + lineOffset)
			}
			references[i] = columnName + lineText
		}
		return strings.Join(references, ":")
	})
}
