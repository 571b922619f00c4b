// Package procgroup starts a program in its own process group. A signal to the group reaches the
// program's children, and Ctrl-C in the terminal does not reach the group.
package procgroup
