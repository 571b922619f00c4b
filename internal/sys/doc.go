// Package sys holds no code. Its packages deal with the operating system, and know
// nothing of scheduling: input turns a user's file into text, atomicfile writes
// outputs, descriptor duplicates file descriptors, and
// process and procgroup run, measure and stop other programs.
package sys
