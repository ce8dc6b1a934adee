package engine

import (
	"runtime/debug"
	"testing"
)

func TestMappedBlockCountsAgainstTheRuntimesLimit(t *testing.T) {
	const limit, words = 1 << 40, hugePage
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(limit))
	zeroed, free := allocate(words)
	zeroed[words-1]++
	during := debug.SetMemoryLimit(-1)
	free()
	if after := debug.SetMemoryLimit(-1); during != limit-8*words || after != limit {
		t.Errorf("the limit is %d lower with the block, and %d lower after it", limit-during, limit-after)
	}
}
