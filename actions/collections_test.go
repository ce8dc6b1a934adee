package actions_test

import (
	"testing"

	"github.com/movercheck/movercheck/actions"
)

func setOf(members ...int) (s actions.Set[int]) {
	for _, x := range members {
		s.Add(x)
	}
	return s
}

func seqOf(items ...int) (s actions.Seq[int]) {
	for _, x := range items {
		s.Append(x)
	}
	return s
}

func TestSet(t *testing.T) {
	s := setOf(1, 2, 1)
	if s.Len() != 2 || !s.Has(1) || s.Has(0) {
		t.Errorf("adding 1, 2 and 1 gives %v", s)
	}
	if got := s.Union(setOf(2, 3)); !got.Equal(setOf(3, 2, 1)) || got.Equal(s) {
		t.Errorf("the union is %v", got)
	}
	if !setOf().SubsetOf(s) || !s.SubsetOf(s) || s.SubsetOf(setOf(1, 3)) {
		t.Error("SubsetOf is not inclusion")
	}
}

func TestSetMinus(t *testing.T) {
	s, other := setOf(1, 2), setOf(2, 3)
	if got := s.Minus(other); !got.Equal(setOf(1)) {
		t.Errorf("the difference is %v", got)
	}
	if !s.Minus(s).Equal(setOf()) || !s.Minus(setOf()).Equal(s) || !setOf().Minus(s).Equal(setOf()) {
		t.Error("Minus is wrong where a side or the result is empty")
	}
	if !s.Equal(setOf(1, 2)) || !other.Equal(setOf(2, 3)) {
		t.Errorf("Minus has changed its operands to %v and %v", s, other)
	}
}

func TestEmptiedSetEqualsZero(t *testing.T) {
	var zero actions.Set[int]
	zero.Remove(1)
	emptied := setOf(1)
	emptied.Remove(1)
	if !emptied.Equal(zero) || emptied.Len() != 0 {
		t.Errorf("%v is not empty", emptied)
	}
}

func TestSetIsAValue(t *testing.T) {
	original := setOf(1, 2)
	grown, shrunk, joined := original, original, original.Union(setOf())
	grown.Add(3)
	shrunk.Remove(1)
	joined.Remove(2)
	if !original.Equal(setOf(1, 2)) || !grown.Equal(setOf(1, 2, 3)) || !shrunk.Equal(setOf(2)) || !joined.Equal(setOf(1)) {
		t.Errorf("copies affect each other: %v %v %v %v", original, grown, shrunk, joined)
	}
}

func TestSeq(t *testing.T) {
	s := seqOf(4, 5)
	if s.Len() != 2 || s.At(1) != 5 || s.Equal(seqOf(5, 4)) {
		t.Errorf("appending 4 and 5 gives %v", s)
	}
	if first, second := s.PopFront(), s.PopFront(); first != 4 || second != 5 || !s.Equal(seqOf()) {
		t.Errorf("popped %d and %d, which leaves %v", first, second, s)
	}
	if panicOf(func() { s.PopFront() }) == nil || panicOf(func() { s.At(0) }) == nil {
		t.Error("an empty sequence has an item")
	}
}

func TestSeqIsAValue(t *testing.T) {
	original := seqOf(1, 2, 3) // a slice of three would have room for a fourth
	left, right, popped := original, original, original
	left.Append(4)
	right.Append(5)
	popped.PopFront()
	popped.Append(6)
	if !original.Equal(seqOf(1, 2, 3)) || !left.Equal(seqOf(1, 2, 3, 4)) || !right.Equal(seqOf(1, 2, 3, 5)) || !popped.Equal(seqOf(2, 3, 6)) {
		t.Errorf("copies affect each other: %v %v %v %v", original, left, right, popped)
	}
}
