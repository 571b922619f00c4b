package process

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPathsKeepTheirBackslashes(t *testing.T) {
	for _, c := range []struct {
		command   string
		isWindows bool
		expected  []string
	}{
		{`C:\tools\cadical.exe -q`, false, []string{`C:\tools\cadical.exe`, "-q"}},
		{`C:\tools\cadical.exe -q`, true, []string{`C:\tools\cadical.exe`, "-q"}},
		{`"C:\Program Files\x.exe" 'a\b' c:\`, false, []string{`C:\Program Files\x.exe`, `a\b`, `c:\`}},
		{`\\server\share\x.exe "C:\my dir\" {cnf}`, true, []string{`\\server\share\x.exe`, `C:\my dir\`, "{cnf}"}},
		{`my\ solver \'a\b "it's \"x\"" \\`, false, []string{"my solver", `'a\b`, `it's "x"`, `\`}},
	} {
		actual, err := splitCommand(c.command, c.isWindows)
		require.NoError(t, err, c.command)
		assert.Equal(t, c.expected, actual)
	}
	_, err := SplitCommand(`solver "open`)
	assert.Error(t, err)
}
