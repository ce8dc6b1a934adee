//go:build !linux

package engine

func allocate(words int) (zeroed []uint64, free func()) { return make([]uint64, words), func() {} }
