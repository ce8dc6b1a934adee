//go:build !linux

package smt

import "syscall"

// endsWithParent can do nothing here, so the solver's own time limit has to.
func endsWithParent() *syscall.SysProcAttr { return nil }
