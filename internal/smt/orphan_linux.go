package smt

import "syscall"

// endsWithParent has the kernel kill the solver if the checker is killed.
func endsWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
