package main

import (
	"os"

	"golang.org/x/sys/windows"
)

// readsEscapes asks the console to act on escapes, which an old one would print.
func readsEscapes(out *os.File) bool {
	console, mode := windows.Handle(out.Fd()), uint32(0)
	return windows.GetConsoleMode(console, &mode) == nil && windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
