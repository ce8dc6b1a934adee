package engine

import (
	"math"
	"runtime/debug"
	"sync"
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
	taken := lowerHeapLimit(int64(len(aligned)))
	return unsafe.Slice((*uint64)(unsafe.Pointer(&aligned[0])), words), func() {
		_ = syscall.Munmap(mapped)
		lowerHeapLimit(-taken)
	}
}

var heapLimit sync.Mutex

// lowerHeapLimit takes bytes off the runtime's memory limit, if there is one, and returns how many it took.
// The collector does not see mapped blocks, and would let garbage fill their share again.
func lowerHeapLimit(bytes int64) int64 {
	heapLimit.Lock()
	defer heapLimit.Unlock()
	limit := debug.SetMemoryLimit(-1)
	if limit == math.MaxInt64 {
		return 0
	}
	bytes = min(bytes, limit)
	debug.SetMemoryLimit(limit - bytes)
	return bytes
}
