package movercheck

import (
	"embed"

	"github.com/movercheck/movercheck/internal/scaffold"
)

// source is what `movercheck init` copies into a user's module. Only a package at the root can embed it.
//
//go:embed go.mod go.sum *.go actions cmd/movercheck gen internal movers refine service
var source embed.FS

func init() { scaffold.Source = source }
