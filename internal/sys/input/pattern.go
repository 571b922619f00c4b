package input

import (
	"regexp"
	"sync"
)

// NewPattern returns a function that compiles expression on its first call, so that it adds no
// startup time.
func NewPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
