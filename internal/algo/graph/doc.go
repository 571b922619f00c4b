// Package graph represents difference constraints as a directed graph, and computes its strongly
// connected components and longest paths. Nodes are numbered from 0.
package graph
