package prooffile

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// maxValues is the most values in a size or a window.
const maxValues = min(1<<31, math.MaxInt)

var one = big.NewInt(1)

// ResolveScope gives the model's types their values. Later entries override
// earlier ones, and a type with constants and no entry ranges over its constants.
func ResolveScope(model *ir.Model, entries ...[]ScopeEntry) (ir.Scope, error) {
	scope := ir.Scope{}
	for _, t := range model.Scalars {
		if len(t.Constants) > 0 {
			scope[t] = constantsDomain(t)
		}
	}
	for _, e := range slices.Concat(entries...) {
		if err := e.addTo(scope, model); err != nil {
			if e.flag != "" {
				return nil, flagError(e.flag, err)
			}
			return nil, err
		}
	}
	return scope, nil
}

func (e *ScopeEntry) addTo(scope ir.Scope, model *ir.Model) (err error) {
	t := model.Scalars[e.Type.Text]
	switch {
	case e.Type.Text == ir.SeqLength.Name:
		scope[ir.SeqLength], err = e.lengths()
	case t == nil:
		known := append(slices.Sorted(maps.Keys(model.Scalars)), ir.SeqLength.Name)
		err = diag.Errorf(e.Type.Pos, "the model has no integer or string type %s; %s", shown(e.Type.Text), diag.Suggest(e.Type.Text, known))
	case e.list != nil:
		scope[t], err = e.listed(t)
	case t.Kind != ir.KindInt:
		err = diag.Errorf(e.valuePos, `%s is a string type, so it has no size or window; list its values, as in ["", a]`, e.Type.Text)
	case e.size != nil:
		scope[t], err = e.sized(t)
	default:
		scope[t], err = e.window(t, e.low, e.high)
	}
	return err
}

// lengths is never Exact: a sequence that grows past the window is cut, not wrong.
func (e *ScopeEntry) lengths() (ir.Domain, error) {
	switch {
	case e.size != nil && e.size.Sign() >= 0:
		return e.window(ir.SeqLength, new(big.Int), e.size)
	case e.low != nil && e.low.Sign() == 0:
		return e.window(ir.SeqLength, e.low, e.high)
	}
	return ir.Domain{}, diag.Errorf(e.valuePos, "the lengths of sequences must be a window that starts at 0; write one like 0..2")
}

func (e *ScopeEntry) sized(t *ir.Type) (ir.Domain, error) {
	if e.size.Sign() <= 0 {
		return ir.Domain{}, diag.Errorf(e.valuePos, "the size of %s must be at least 1, not %v", e.Type.Text, e.size)
	}
	domain, err := e.window(t, new(big.Int), new(big.Int).Sub(e.size, one))
	domain.Exact = true
	return domain, err
}

func (e *ScopeEntry) window(t *ir.Type, low, high *big.Int) (ir.Domain, error) {
	if least, most := bounds(t); low.Cmp(least) < 0 || high.Cmp(most) > 0 {
		return ir.Domain{}, diag.Errorf(e.valuePos, "the values %v..%v do not fit %s; stay within %v..%v", low, high, e.Type.Text, least, most)
	}
	count := new(big.Int).Sub(high, low)
	if count.Add(count, one).Cmp(big.NewInt(maxValues)) > 0 {
		return ir.Domain{}, diag.Errorf(e.valuePos, "the scope of %s has %v values; shrink it to at most %d", e.Type.Text, count, maxValues)
	}
	return ir.Domain{First: bitPattern(low), Count: int(count.Int64())}, nil
}

func (e *ScopeEntry) listed(t *ir.Type) (ir.Domain, error) {
	values := make([]ir.Value, len(e.list))
	seen := map[string]bool{}
	for i, item := range e.list {
		value, err := listedValue(t, item)
		if err != nil {
			return ir.Domain{}, err
		}
		key := string(value.AppendKey(nil))
		if seen[key] {
			return ir.Domain{}, diag.Errorf(item.Pos, "the value %s is listed twice in the scope of %s; remove one", t.Format(value), e.Type.Text)
		}
		values[i], seen[key] = value, true
	}
	return listDomain(t, values), nil
}

func listedValue(t *ir.Type, item Name) (ir.Value, error) {
	if t.Kind == ir.KindString {
		return ir.Value{Str: item.Text}, nil
	}
	if n := parseInteger(item.Text); n != nil {
		if least, most := bounds(t); n.Cmp(least) < 0 || n.Cmp(most) > 0 {
			return ir.Value{}, diag.Errorf(item.Pos, "%v does not fit %s; stay within %v..%v", n, t.Name, least, most)
		}
		return ir.Value{Int: bitPattern(n)}, nil
	}
	var known []string
	for _, constant := range t.Constants {
		if constant.Name == item.Text {
			return constant.Value, nil
		}
		known = append(known, constant.Name)
	}
	if known == nil {
		return ir.Value{}, diag.Errorf(item.Pos, "%s is not an integer, and %s has no constants; list integers", shown(item.Text), t.Name)
	}
	return ir.Value{}, diag.Errorf(item.Pos, "%s is neither an integer nor a constant of %s; %s", shown(item.Text), t.Name, diag.Suggest(item.Text, known))
}

func constantsDomain(t *ir.Type) ir.Domain {
	values := make([]ir.Value, len(t.Constants))
	for i, constant := range t.Constants {
		values[i] = constant.Value
	}
	return listDomain(t, values)
}

// listDomain puts values in the order of Go's <, and drops repeats.
func listDomain(t *ir.Type, values []ir.Value) ir.Domain {
	slices.SortFunc(values, func(a, b ir.Value) int {
		if t.Kind == ir.KindInt && !t.Signed {
			return cmp.Compare(uint64(a.Int), uint64(b.Int))
		}
		return ir.Compare(a, b)
	})
	values = slices.CompactFunc(values, ir.Value.Equal)
	return ir.Domain{List: values, Count: len(values)}
}

// bounds is the least and the greatest value of an integer type.
func bounds(t *ir.Type) (least, most *big.Int) {
	least, end := new(big.Int), new(big.Int).Lsh(one, uint(t.Bits))
	if t.Signed {
		least.Neg(end.Rsh(end, 1))
	}
	return least, end.Sub(end, one)
}

// bitPattern is n as the IR holds it. It must fit an int64 or a uint64.
func bitPattern(n *big.Int) int64 {
	if n.IsInt64() {
		return n.Int64()
	}
	return int64(n.Uint64())
}
