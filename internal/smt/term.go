package smt

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

type kind int

const (
	constant    kind = iota
	application      // of a symbol; an unknown scalar is one with no arguments
	variable         // bound by an existential
	negation
	conjunction
	conditional
	equality
	atMost
	arithmetic
	conversion
	existential
)

// term is a scalar formula. Equal terms are one pointer, except for variables and existentials.
type term struct {
	id     int // a term's is larger than those of its parts
	kind   kind
	typ    *ir.Type
	args   []*term
	op     ir.Op    // arithmetic
	value  ir.Value // constant
	symbol *symbol  // application, variable
	binds  []*term  // existential
	free   []*term  // the variables in it that nothing in it binds
	span   span
}

// symbol is an unknown function of scalars, which the solver picks.
type symbol struct {
	id   int
	hint string // for people who read a query
	typ  *ir.Type
	span span
}

// maxTerms stops an encoding that no solver would finish.
const maxTerms = 400_000

// builder makes terms, and simplifies them as it does.
type builder struct {
	ctx     context.Context
	known   map[termKey]*term
	count   int
	yes, no *term
	// texts is every string constant, and ordersTexts whether a term asks which of two strings is less.
	texts       []string
	ordersTexts bool
	// solved is the values that equations gave to variables, which then vanished.
	solved []*term
}

type termKey struct {
	kind   kind
	op     ir.Op
	typ    *ir.Type
	symbol *symbol
	number int64
	text   string // a string constant, or the ids of the arguments
}

func newBuilder(ctx context.Context) *builder {
	b := &builder{ctx: ctx, known: map[termKey]*term{}, texts: []string{""}}
	b.yes, b.no = b.constant(ir.Bool, ir.BoolValue(true)), b.constant(ir.Bool, ir.Value{})
	return b
}

func (b *builder) nextID() int {
	if b.count++; b.count > maxTerms {
		panic(unfit("its formula is too large"))
	}
	if b.count%1024 == 0 {
		b.poll()
	}
	return b.count
}

func (b *builder) poll() {
	if b.ctx.Err() != nil {
		panic(giveUp{context.Cause(b.ctx)})
	}
}

func idsOf(terms []*term) string {
	var ids []byte
	for _, t := range terms {
		ids = binary.AppendUvarint(ids, uint64(t.id))
	}
	return string(ids)
}

func (b *builder) intern(t term) *term {
	key := termKey{t.kind, t.op, t.typ, t.symbol, t.value.Int, t.value.Str + idsOf(t.args)}
	if known := b.known[key]; known != nil {
		return known
	}
	made := t
	made.id = b.nextID()
	for _, arg := range t.args {
		for _, v := range arg.free {
			if !slices.Contains(made.free, v) {
				made.free = append(made.free, v)
			}
		}
	}
	b.known[key] = &made
	return &made
}

// plain gives all bool types one sort.
func plain(t *ir.Type) *ir.Type {
	if t.Kind == ir.KindBool {
		return ir.Bool
	}
	return t
}

func (b *builder) constant(t *ir.Type, v ir.Value) *term {
	if i, found := slices.BinarySearch(b.texts, v.Str); !found {
		b.texts = slices.Insert(b.texts, i, v.Str)
	}
	return b.intern(term{kind: constant, typ: plain(t), value: v, span: spanOf(t, v.Int, v.Int)})
}

func (b *builder) truth(is bool) *term {
	if is {
		return b.yes
	}
	return b.no
}

func (b *builder) symbol(hint string, t *ir.Type, within span) *symbol {
	return &symbol{id: b.nextID(), hint: hint, typ: plain(t), span: within}
}

func (b *builder) apply(s *symbol, args ...*term) *term {
	return b.intern(term{kind: application, typ: s.typ, symbol: s, args: args, span: s.span})
}

func (b *builder) not(x *term) *term {
	switch x.kind {
	case constant:
		return b.truth(x == b.no)
	case negation:
		return x.args[0]
	}
	return b.intern(term{kind: negation, typ: ir.Bool, args: []*term{x}})
}

func byID(x, y *term) int { return x.id - y.id }

func (b *builder) and(all ...*term) *term {
	args := slices.DeleteFunc(slices.Clone(all), func(x *term) bool { return x == b.yes })
	slices.SortFunc(args, byID)
	args = slices.Compact(args)
	for _, x := range args {
		if x == b.no {
			return b.no
		}
		if x.kind == negation {
			if _, opposed := slices.BinarySearchFunc(args, x.args[0], byID); opposed {
				return b.no
			}
		}
	}
	switch len(args) {
	case 0:
		return b.yes
	case 1:
		return args[0]
	}
	return b.intern(term{kind: conjunction, typ: ir.Bool, args: args})
}

func (b *builder) or(some ...*term) *term { return b.not(b.and(mapped(some, b.not)...)) }

func (b *builder) implies(x, y *term) *term { return b.or(b.not(x), y) }

func (b *builder) ite(cond, x, y *term) *term {
	switch {
	case cond == b.yes || x == y:
		return x
	case cond == b.no:
		return y
	case cond.kind == negation:
		return b.ite(cond.args[0], y, x)
	case x == b.yes || x == cond:
		return b.or(cond, y)
	case x == b.no:
		return b.and(b.not(cond), y)
	case y == b.yes:
		return b.implies(cond, x)
	case y == b.no || y == cond:
		return b.and(cond, x)
	}
	return b.intern(term{kind: conditional, typ: x.typ, args: []*term{cond, x, y}, span: x.span.join(y.span)})
}

func (b *builder) eq(x, y *term) *term {
	if y.kind == constant || x.kind != constant && y.id < x.id {
		x, y = y, x
	}
	switch {
	case x == y:
		return b.yes
	case y.kind == constant:
		return b.truth(x.value.Equal(y.value))
	case x == b.yes:
		return y
	case x == b.no:
		return b.not(y)
	case x.span.below(y.span) || y.span.below(x.span):
		return b.no
	case x.kind == constant && y.kind == conditional && y.args[1].kind == constant && y.args[2].kind == constant:
		return b.ite(y.args[0], b.eq(x, y.args[1]), b.eq(x, y.args[2]))
	}
	return b.intern(term{kind: equality, typ: ir.Bool, args: []*term{x, y}})
}

// with is t with other arguments.
func (b *builder) with(t *term, args []*term) *term {
	if slices.Equal(t.args, args) {
		return t
	}
	switch t.kind {
	case application:
		return b.apply(t.symbol, args...)
	case negation:
		return b.not(args[0])
	case conjunction:
		return b.and(args...)
	case conditional:
		return b.ite(args[0], args[1], args[2])
	case equality:
		return b.eq(args[0], args[1])
	case atMost:
		return b.le(args[0], args[1])
	case arithmetic:
		return b.compute(t.op, args[0], args[1])
	case conversion:
		return b.convert(t.typ, args[0])
	default:
		fresh, body := b.renamed(t.binds, args[0])
		return b.exists(fresh, body)
	}
}

// subterms lists the terms in the roots, parts first. It looks inside those for which enter is true.
func subterms(enter func(*term) bool, roots ...*term) []*term {
	var all []*term
	seen := map[*term]bool{}
	var visit func(t *term)
	visit = func(t *term) {
		if seen[t] {
			return
		}
		if seen[t] = true; enter(t) {
			for _, arg := range t.args {
				visit(arg)
			}
		}
		all = append(all, t)
	}
	for _, root := range roots {
		visit(root)
	}
	return all
}

func everywhere(*term) bool { return true }

func outsideQuantifiers(t *term) bool { return t.kind != existential }

func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
