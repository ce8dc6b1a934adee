package engine

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// allocate maps a large block apart from Go's heap. It then lies on huge pages, which
// spares a table most of its TLB misses, and goes back at once when the table outgrows it.
func allocate(words int) (zeroed []uint64, free func()) {
	if 8*words < hugePage {
		return make([]uint64, words), func() {}
	}
	mapped, err := syscall.Mmap(-1, 0, 8*words+hugePage, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		panic(giveUp("the system has no more memory for it: " + err.Error()))
	}
	aligned := mapped[-uintptr(unsafe.Pointer(&mapped[0]))%hugePage:][:8*words]
	_ = syscall.Madvise(aligned, syscall.MADV_HUGEPAGE) // only a hint
	return unsafe.Slice((*uint64)(unsafe.Pointer(&aligned[0])), words), func() { _ = syscall.Munmap(mapped) }
}
