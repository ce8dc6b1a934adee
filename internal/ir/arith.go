package ir

// Arithmetic returns what a binary operator computes on two integers of type t.
func Arithmetic(op Op, t *Type) func(x, y int64) int64 {
	less := func(x, y int64) bool { return x < y }
	if !t.Signed {
		less = func(x, y int64) bool { return uint64(x) < uint64(y) }
	}
	switch op {
	case OpAdd:
		return func(x, y int64) int64 { return t.Wrap(x + y) }
	case OpSub:
		return func(x, y int64) int64 { return t.Wrap(x - y) }
	case OpMul:
		return func(x, y int64) int64 { return t.Wrap(x * y) }
	case OpDiv, OpRem:
		return func(x, y int64) int64 { return divide(op, t, x, y) }
	case OpBitAnd:
		return func(x, y int64) int64 { return x & y }
	case OpBitOr:
		return func(x, y int64) int64 { return x | y }
	case OpXor:
		return func(x, y int64) int64 { return x ^ y }
	case OpAndNot:
		return func(x, y int64) int64 { return x &^ y }
	case OpShl:
		return func(x, y int64) int64 { return t.Wrap(x << uint64(y)) }
	case OpShr:
		if t.Signed {
			return func(x, y int64) int64 { return x >> uint64(y) }
		}
		return func(x, y int64) int64 { return int64(uint64(x) >> uint64(y)) }
	case OpMin, OpMax:
		return func(x, y int64) int64 {
			if less(x, y) == (op == OpMin) {
				return x
			}
			return y
		}
	case OpLt:
		return func(x, y int64) int64 { return BoolValue(less(x, y)).Int }
	case OpLe:
		return func(x, y int64) int64 { return BoolValue(!less(y, x)).Int }
	case OpGt:
		return func(x, y int64) int64 { return BoolValue(less(y, x)).Int }
	case OpGe:
		return func(x, y int64) int64 { return BoolValue(!less(x, y)).Int }
	default:
		panic("ir: not an integer operator")
	}
}

func divide(op Op, t *Type, x, y int64) int64 {
	switch {
	case y == 0:
		return 0
	case t.Signed && op == OpDiv:
		return t.Wrap(x / y)
	case t.Signed:
		return x % y
	case op == OpDiv:
		return int64(uint64(x) / uint64(y))
	default:
		return int64(uint64(x) % uint64(y))
	}
}

// OnStrings applies a binary operator other than OpEq and OpNe to two strings.
func OnStrings(op Op, x, y string) Value {
	switch op {
	case OpAdd:
		return Value{Str: x + y}
	case OpMin:
		return Value{Str: min(x, y)}
	case OpMax:
		return Value{Str: max(x, y)}
	case OpLt:
		return BoolValue(x < y)
	case OpLe:
		return BoolValue(x <= y)
	case OpGt:
		return BoolValue(x > y)
	case OpGe:
		return BoolValue(x >= y)
	default:
		panic("ir: not a string operator")
	}
}
