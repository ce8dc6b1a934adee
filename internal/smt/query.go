package smt

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
)

// query is some formulas in SMT-LIB. Integers are the solver's own, with the
// wrap-around spelled out, which is much faster than bit-vectors. Those are used
// where an operator needs them.
type query struct {
	*builder
	formulas  []*term
	atoms     []*term // the applications and existentials, parts first
	bits      bool
	intricate bool // it does more with integers than add, subtract and compare
	ranked    []string
	text      string // declarations and assertions
}

func newQuery(b *builder, formulas []*term) *query {
	terms := subterms(outsideQuantifiers, formulas...)
	q := &query{builder: b, formulas: formulas, bits: slices.ContainsFunc(terms, needsBits), ranked: slices.Clone(b.texts)}
	q.intricate = slices.ContainsFunc(terms, isIntricate)
	var text strings.Builder
	var levels [][]*term // each needs only the ones before it, so that the lets nest no deeper than the terms
	level, declared := map[*term]int{}, map[*symbol]bool{}
	asserted := mapped(formulas, q.name)
	for _, t := range terms {
		switch t.kind {
		case constant:
		case application, existential:
			q.atoms = append(q.atoms, t)
			fmt.Fprintf(&text, "(declare-const %s %s)\n", q.name(t), q.sort(t.typ))
			if asserted = append(asserted, q.bounds(t)...); t.kind == existential || len(t.args) == 0 {
				continue
			}
			if !declared[t.symbol] {
				declared[t.symbol] = true
				sorts := mapped(t.args, func(arg *term) string { return q.sort(arg.typ) })
				fmt.Fprintf(&text, "(declare-fun %s (%s) %s)\n", identifier(t.symbol.hint, t.symbol.id), strings.Join(sorts, " "), q.sort(t.typ))
			}
			asserted = append(asserted, call("=", q.name(t), call(identifier(t.symbol.hint, t.symbol.id), mapped(t.args, q.name)...)))
		default:
			for _, arg := range t.args {
				level[t] = max(level[t], level[arg]+1)
			}
			if level[t] > len(levels) {
				levels = append(levels, nil)
			}
			levels[level[t]-1] = append(levels[level[t]-1], t)
		}
	}
	text.WriteString("(assert\n")
	for _, terms := range levels {
		bindings := mapped(terms, func(t *term) string { return call(q.name(t), q.definition(t)) })
		fmt.Fprintf(&text, " (let (%s)\n", strings.Join(bindings, "\n       "))
	}
	fmt.Fprintf(&text, " (and true %s)%s)\n", strings.Join(asserted, "\n      "), strings.Repeat(")", len(levels)))
	q.text = text.String()
	return q
}

// script is the query as a file that a solver can run.
func (q *query) script() string { return preamble + q.text + "(check-sat)\n" }

func isIntricate(t *term) bool { return t.kind == arithmetic && t.op != ir.OpAdd && t.op != ir.OpSub }

func needsBits(t *term) bool {
	if !isIntricate(t) {
		return false
	}
	linear := t.op == ir.OpMul || t.op == ir.OpDiv || t.op == ir.OpRem
	return !linear || t.args[1].kind != constant || t.args[1].value.Int == 0
}

func call(function string, args ...string) string {
	return "(" + function + " " + strings.Join(args, " ") + ")"
}

// identifier keeps only the plainest characters of a name from the model.
func identifier(hint string, id int) string {
	plain := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '.' {
			return r
		}
		return '_'
	}, hint)
	return fmt.Sprintf("$%.40s!%d", plain, id)
}

func (q *query) name(t *term) string {
	switch t.kind {
	case constant:
		return q.literal(t.typ, t.value)
	case application:
		return identifier(t.symbol.hint, t.id)
	case existential:
		return fmt.Sprint("exists!", t.id)
	default:
		return fmt.Sprint("t", t.id)
	}
}

func (q *query) sort(t *ir.Type) string {
	switch {
	case t.Kind == ir.KindBool:
		return "Bool"
	case t.Kind == ir.KindInt && q.bits:
		return fmt.Sprintf("(_ BitVec %d)", t.Bits)
	default:
		return "Int"
	}
}

// exactly is the integer that a value of a type stands for.
func exactly(t *ir.Type, n int64) *big.Int {
	if t.Signed {
		return big.NewInt(n)
	}
	return new(big.Int).SetUint64(uint64(n))
}

func modulus(t *ir.Type) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(t.Bits)) }

func numeral(n *big.Int) string {
	if n.Sign() < 0 {
		return call("-", new(big.Int).Neg(n).String())
	}
	return n.String()
}

func (q *query) literal(t *ir.Type, v ir.Value) string {
	switch {
	case t.Kind == ir.KindBool:
		return fmt.Sprint(v.Int != 0)
	case t.Kind == ir.KindString:
		return fmt.Sprint(q.rank(v.Str))
	case q.bits:
		return fmt.Sprintf("(_ bv%d %d)", uint64(v.Int)<<(64-t.Bits)>>(64-t.Bits), t.Bits)
	default:
		return numeral(exactly(t, v.Int))
	}
}

func (q *query) atMost(t *ir.Type, x, y string) string {
	switch {
	case t.Kind != ir.KindInt || !q.bits:
		return call("<=", x, y)
	case t.Signed:
		return call("bvsle", x, y)
	default:
		return call("bvule", x, y)
	}
}

// bounds keeps an atom to the values that it can have.
func (q *query) bounds(t *term) []string {
	switch {
	case t.typ.Kind == ir.KindString:
		return []string{call("<=", "0", q.name(t))}
	case t.typ.Kind == ir.KindBool || q.bits && !t.span.known:
		return nil
	}
	least, most := extremes(t.typ)
	if t.span.known {
		least, most = t.span.lo, t.span.hi
	}
	return []string{q.atMost(t.typ, q.literal(t.typ, ir.Value{Int: least}), q.name(t)), q.atMost(t.typ, q.name(t), q.literal(t.typ, ir.Value{Int: most}))}
}

func (q *query) definition(t *term) string {
	args := mapped(t.args, q.name)
	switch {
	case t.kind == atMost:
		return q.atMost(t.args[0].typ, args[0], args[1])
	case t.kind != arithmetic && t.kind != conversion:
		return call(map[kind]string{negation: "not", conjunction: "and", conditional: "ite", equality: "="}[t.kind], args...)
	case q.bits:
		return onBits(t, args)
	default:
		return onIntegers(t, args)
	}
}

// bitOperators has each operator for unsigned, then for signed operands.
var bitOperators = map[ir.Op][2]string{
	ir.OpAdd: {"bvadd", "bvadd"}, ir.OpSub: {"bvsub", "bvsub"}, ir.OpMul: {"bvmul", "bvmul"},
	ir.OpDiv: {"bvudiv", "bvsdiv"}, ir.OpRem: {"bvurem", "bvsrem"},
	ir.OpBitAnd: {"bvand", "bvand"}, ir.OpBitOr: {"bvor", "bvor"}, ir.OpXor: {"bvxor", "bvxor"},
	ir.OpShl: {"bvshl", "bvshl"}, ir.OpShr: {"bvlshr", "bvashr"},
}

func onBits(t *term, args []string) string {
	switch from := t.args[0].typ; {
	case t.kind == arithmetic:
		return call(bitOperators[t.op][ir.BoolValue(from.Signed).Int], args...)
	case t.typ.Bits <= from.Bits:
		return call(fmt.Sprintf("(_ extract %d 0)", t.typ.Bits-1), args...)
	case from.Signed:
		return call(fmt.Sprintf("(_ sign_extend %d)", t.typ.Bits-from.Bits), args...)
	default:
		return call(fmt.Sprintf("(_ zero_extend %d)", t.typ.Bits-from.Bits), args...)
	}
}

func onIntegers(t *term, args []string) string {
	low, high := extremes(t.typ)
	least, most, size := numeral(exactly(t.typ, low)), numeral(exactly(t.typ, high)), modulus(t.typ).String()
	wrap := func(exact string, byOneTurn bool) string {
		switch {
		case t.span.known:
			return exact
		case byOneTurn:
			return fmt.Sprintf("(let ((n %s)) (ite (> n %s) (- n %s) (ite (< n %s) (+ n %[3]s) n)))", exact, most, size, least)
		default:
			return call("+", call("mod", call("-", exact, least), size), least)
		}
	}
	// The solver's division never leaves a negative remainder, and Go's rounds towards zero.
	truncated := func(op string) string {
		return call("ite", call("<", args[0], "0"), call("-", call(op, call("-", args[0]), args[1])), call(op, args...))
	}
	switch {
	case t.kind == conversion:
		return wrap(args[0], t.args[0].typ.Bits <= t.typ.Bits)
	case t.op == ir.OpAdd:
		return wrap(call("+", args...), true)
	case t.op == ir.OpSub:
		return wrap(call("-", args...), true)
	case t.op == ir.OpMul:
		return wrap(call("*", args...), false)
	case t.op == ir.OpDiv:
		return wrap(truncated("div"), true)
	default:
		return truncated("mod")
	}
}

// read turns the solver's values for the atoms into constants.
func (q *query) read(answers []*big.Int) (map[*term]*term, error) {
	var ranks []*big.Int
	for i, atom := range q.atoms {
		if atom.typ.Kind == ir.KindString {
			ranks = append(ranks, answers[i])
		}
	}
	texts, err := q.textsFor(ranks)
	if err != nil {
		return nil, err
	}
	values := map[*term]*term{}
	for i, atom := range q.atoms {
		n := answers[i]
		switch atom.typ.Kind {
		case ir.KindBool:
			values[atom] = q.truth(n.Sign() != 0)
		case ir.KindString:
			values[atom] = q.constant(atom.typ, ir.Value{Str: texts[n.String()]})
		default:
			values[atom] = q.number(atom.typ, int64(new(big.Int).Mod(n, modulus(atom.typ)).Uint64()))
			if v := values[atom].value.Int; atom.span.known && (v < atom.span.lo || v > atom.span.hi) {
				return nil, errOutOfRange
			}
		}
	}
	return values, nil
}
