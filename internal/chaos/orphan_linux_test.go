package chaos

import "syscall"

// dieWithParent leaves no process behind, even if the test itself is killed or times out.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
