// Package product holds end-to-end tests and benchmarks of the root package's API.
package product
