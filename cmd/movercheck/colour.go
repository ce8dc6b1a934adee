package main

import (
	"os"

	"golang.org/x/term"
)

// showsColour reports whether out is a terminal that can show colour, and whose user has not said no.
func showsColour(out *os.File) bool {
	return os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(out.Fd())) && readsEscapes(out)
}
