package fingerprint_test

import (
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/fingerprint"
	"github.com/movercheck/movercheck/internal/ir"
)

func of(t *testing.T, values ...any) string {
	t.Helper()
	sum, err := fingerprint.Of(values...)
	if err != nil {
		t.Fatal(err)
	}
	return sum
}

func TestWhatDiffersGetsAnotherFingerprint(t *testing.T) {
	x, twin := ir.NewVar("x", ir.Int), ir.NewVar("x", ir.Int)
	type hidden struct{ n int }
	seen := map[string]string{}
	for name, value := range map[string]any{
		"x == x":           ir.Eq(ir.Read(x), ir.Read(x)),
		"x == its twin":    ir.Eq(ir.Read(x), ir.Read(twin)),
		"a Merge":          []ir.Stmt{&ir.Merge{}},
		"a Pause":          []ir.Stmt{&ir.Pause{}},
		"ab, c":            []string{"ab", "c"},
		"a, bc":            []string{"a", "bc"},
		"a run of values":  ir.Domain{},
		"an empty list":    ir.Domain{List: []ir.Value{}},
		"a size":           ir.Scope{ir.Int: {Count: 2, Exact: true}},
		"a window":         ir.Scope{ir.Int: {Count: 2}},
		"another's window": ir.Scope{ir.SeqLength: {Count: 2}},
		"unexported 1":     hidden{1},
		"unexported 2":     hidden{2},
	} {
		sum := of(t, value)
		if other, clash := seen[sum]; clash {
			t.Errorf("%s and %s have one fingerprint", name, other)
		}
		seen[sum] = name
	}
}

func TestPositionsAddressesAndMapOrderDoNotCount(t *testing.T) {
	type node struct {
		Next  *node
		Scope ir.Scope
		Stmt  ir.Stmt
		Memo  int `fingerprint:"-"`
	}
	build := func(line int) *node {
		n := &node{Scope: ir.Scope{}, Stmt: &ir.Yield{At: ir.At{Pos: diag.Pos{Line: line}}}, Memo: line}
		for i, name := range []string{"A", "B", "C", "D", "E"} {
			n.Scope[&ir.Type{Name: name}] = ir.Domain{Count: i}
		}
		n.Next = n
		return n
	}
	for line := range 20 {
		if of(t, build(line)) != of(t, build(line+1)) {
			t.Fatal("equal graphs differ")
		}
	}
}

func TestAFuncIsRefused(t *testing.T) {
	if _, err := fingerprint.Of(struct{ f func() }{func() {}}); err == nil {
		t.Error("a func got a fingerprint, which cannot cover what it does")
	}
}
