// Package model has what the proofs around it share. Each of them brings its own state and actions.
package model

type (
	N    int64
	Name string
	Tag  uint64
)

type State struct{}
