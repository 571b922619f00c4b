package process

import (
	"runtime"
	"strings"

	"github.com/kballard/go-shellquote"
)

// SplitCommand splits a command line into arguments like a POSIX shell, without expansions. To
// preserve paths such as C:\tools\cadical.exe, a backslash is an escape only before a shell
// metacharacter, and never on Windows.
func SplitCommand(command string) ([]string, error) {
	return splitCommand(command, runtime.GOOS == "windows")
}

func splitCommand(command string, isWindows bool) ([]string, error) {
	const metacharacters = " \t\n\"'\\`$&;|<>()*?[]{}#~!"
	var escaped strings.Builder
	var openQuote byte
	for i := 0; i < len(command); i++ {
		c := command[i]
		escaped.WriteByte(c)
		switch {
		case openQuote != 0 && c == openQuote:
			openQuote = 0
		case openQuote == 0 && (c == '\'' || c == '"'):
			openQuote = c
		case c != '\\' || openQuote == '\'':
		case !isWindows && i+1 < len(command) && strings.IndexByte(metacharacters, command[i+1]) >= 0:
			i++
			escaped.WriteByte(command[i])
		default:
			escaped.WriteByte(c)
		}
	}
	return shellquote.Split(escaped.String())
}
