package ir_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
)

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

func intType(bits int, signed bool) *ir.Type {
	return &ir.Type{Kind: ir.KindInt, Bits: bits, Signed: signed}
}

func TestArithmeticIsGo(t *testing.T) {
	checkArithmetic[int8](t, intType(8, true))
	checkArithmetic[int16](t, intType(16, true))
	checkArithmetic[int32](t, intType(32, true))
	checkArithmetic[int64](t, intType(64, true))
	checkArithmetic[uint8](t, intType(8, false))
	checkArithmetic[uint16](t, intType(16, false))
	checkArithmetic[uint32](t, intType(32, false))
	checkArithmetic[uint64](t, intType(64, false))
}

func checkArithmetic[T integer](t *testing.T, typ *ir.Type) {
	t.Helper()
	top := int64(1) << (typ.Bits - 1)
	samples := []int64{0, 1, 2, -1, -2, int64(typ.Bits) - 1, int64(typ.Bits), 64, top - 1, top, math.MinInt64}
	random := rand.New(rand.NewPCG(1, 0))
	for range 20 {
		samples = append(samples, int64(random.Uint64()))
	}
	for _, a := range samples {
		x := T(a)
		if got := typ.Wrap(a); got != int64(x) {
			t.Fatalf("%d wraps to %d as a %T, want %d", a, got, x, x)
		}
		for _, b := range samples {
			y := T(b)
			for op, want := range goResults(x, y) {
				if got := ir.Arithmetic(op, typ)(int64(x), int64(y)); got != int64(want) {
					t.Fatalf("operator %d on the %Ts %[2]d and %d gives %d, want %d", op, x, y, got, want)
				}
			}
		}
	}
}

func goResults[T integer](x, y T) map[ir.Op]T {
	bit := func(b bool) T { return T(ir.BoolValue(b).Int) }
	results := map[ir.Op]T{
		ir.OpAdd: x + y, ir.OpSub: x - y, ir.OpMul: x * y, ir.OpDiv: 0, ir.OpRem: 0,
		ir.OpBitAnd: x & y, ir.OpBitOr: x | y, ir.OpXor: x ^ y, ir.OpAndNot: x &^ y,
		ir.OpShl: x << uint64(y), ir.OpShr: x >> uint64(y), ir.OpMin: min(x, y), ir.OpMax: max(x, y),
		ir.OpLt: bit(x < y), ir.OpLe: bit(x <= y), ir.OpGt: bit(x > y), ir.OpGe: bit(x >= y),
	}
	if y != 0 {
		results[ir.OpDiv], results[ir.OpRem] = x/y, x%y
	}
	return results
}

func TestStringOperatorsAreGo(t *testing.T) {
	samples := []string{"", "a", "ab", "b", "é"}
	for _, x := range samples {
		for _, y := range samples {
			for op, want := range map[ir.Op]ir.Value{
				ir.OpAdd: {Str: x + y}, ir.OpMin: {Str: min(x, y)}, ir.OpMax: {Str: max(x, y)},
				ir.OpLt: ir.BoolValue(x < y), ir.OpLe: ir.BoolValue(x <= y), ir.OpGt: ir.BoolValue(x > y), ir.OpGe: ir.BoolValue(x >= y),
			} {
				if got := ir.OnStrings(op, x, y); !got.Equal(want) {
					t.Errorf("operator %d on %q and %q gives %v, want %v", op, x, y, got, want)
				}
			}
		}
	}
}
