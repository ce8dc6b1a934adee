package main

import (
	"fmt"
	"os"

	"golang.org/x/term"
)

// linesBetweenLogs keeps a log to one line in every five seconds.
const linesBetweenLogs = 5

// progressOn keeps one line up to date on a terminal, and elsewhere adds a line now and then.
func progressOn(out *os.File) func(line string) {
	shown, fd := 0, int(out.Fd())
	return func(line string) {
		switch width, _, err := term.GetSize(fd); {
		case err == nil && width > 1 && os.Getenv("TERM") != "dumb":
			_, _ = fmt.Fprintf(out, "\r\x1b[K%.*s", width-1, line)
		case line == "":
			shown = 0
		default:
			if shown++; shown%linesBetweenLogs == 0 {
				_, _ = fmt.Fprintln(out, line)
			}
		}
	}
}
