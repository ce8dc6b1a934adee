//go:build !linux

package chaos

import "syscall"

// dieWithParent has no means here, so only a test's clean-up ends its processes.
func dieWithParent() *syscall.SysProcAttr { return nil }
