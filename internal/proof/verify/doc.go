// Package verify checks a certificate against its project. It trusts only package checker, and the
// compiler and the schedule checker of package project.
package verify
