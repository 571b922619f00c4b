// Package filter names the filtering algorithms for the cumulative constraint.
package filter
