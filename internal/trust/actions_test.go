package trust

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// base is what every random program shares. Its types have sizes, so that no run leaves the scope.
const base = `package model

import "github.com/movercheck/movercheck/actions"

type (
	N       int
	Thread  int
	Replica int
	Key     struct {
		R Replica
		T Thread
	}
)

type State struct {
	X, Y   N
	Locked bool
	Mem    map[Replica]N
	Slot   map[Thread]N
	Cell   map[Key]N
	Owner  Thread ` + "`mover:\"ghost\"`" + `
	Seen   N      ` + "`mover:\"ghost\"`" + `
}

var _ = actions.Yield
`

type dice struct{ *rand.Rand }

func newDice(seed, stream uint64) dice { return dice{rand.New(rand.NewPCG(seed, stream))} }

func (d dice) pick(options ...string) string { return options[d.IntN(len(options))] }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

// library is the actions that a few random programs share, and the strongest claims that the rules accept of them.
type library struct {
	size       int // of N
	actions    []*action
	locked     bool // the first two actions take and release the lock
	fields     []string
	predicates []string // the conditions of Inv0, Inv1 and so on
	invariants []string // those that are inductive
}

// action is written over t Thread, r Replica and v N, and takes those that it uses.
type action struct {
	name, ownership   string // linear=t, piece=t or nothing
	requires, ensures string
	body              []string // it may assign out
	loose             []string // if set, the body of an abstraction
	left, right       bool
}

const ownsLock = "actions.Assert(s.Locked && s.Owner == t)"

func newLibrary(d dice) *library {
	l := &library{size: 2, locked: d.chance(25)}
	if d.chance(15) {
		l.size = 3
	}
	if l.locked {
		l.add(&action{ownership: "linear=t", body: []string{"actions.Assume(!s.Locked)", "s.Locked, s.Owner = true, t"}})
		l.add(&action{ownership: "linear=t", body: []string{ownsLock, "s.Locked = false"}})
	}
	// Few fields, so that the actions meet.
	l.fields = strings.Fields(d.pick("s.X", "s.X s.Y", "s.X s.Y", "s.X s.X s.Y", "s.Mem[r]", "s.Mem[r] s.X", "s.Mem[r] s.X", "s.Slot[t] s.X", "s.Cell[Key{r,t}] s.X"))
	for range 2 + d.IntN(3) {
		if len(l.actions) < 5 {
			l.add(l.randomAction(d))
		}
	}
	for i := range d.IntN(3) {
		f, g := d.pick(l.fields...), d.pick(l.fields...)
		l.predicates = append(l.predicates, d.pick(f+" >= "+g, f+" < top", f+" == 0", "s.Seen >= "+f, "s.Seen <= "+f, "s.Seen <= "+f, "s.Locked || "+f+" == "+g))
		l.invariants = append(l.invariants, fmt.Sprint("Inv", i))
	}
	return l
}

func (l *library) add(a *action) {
	a.name, a.left, a.right = fmt.Sprint("A", len(l.actions)), true, true
	l.actions = append(l.actions, a)
}

func condition(d dice, field string) string {
	return field + d.pick(" >= v", " >= v", " > 0", " > 0", " == 0", " == 0", " == v", " < top", " <= v")
}

func (l *library) randomAction(d dice) *action {
	a := &action{}
	if l.locked && d.chance(80) {
		a.body = []string{ownsLock}
	}
	field := d.pick(l.fields...)
	for range 1 + d.IntN(2) {
		a.body = append(a.body, l.statement(d, field))
		if d.chance(40) {
			field = d.pick(l.fields...)
		}
	}
	if d.chance(35) {
		a.ensures = d.pick(field+" >= v", field+" >= out", field+" > 0", "s.Seen >= v")
	}
	if d.chance(15) {
		a.requires = d.pick(field+" >= v", field+" > 0", "s.Seen >= v", condition(d, field))
	}
	if d.chance(15) {
		a.loose = loosen(d, a.body, field)
	}
	switch {
	case !a.uses("t") && d.chance(95), d.chance(5):
	case a.staysAtReplica() && d.chance(80):
		a.ownership = "piece=t"
	default:
		a.ownership = "linear=t"
	}
	return a
}

func (l *library) statement(d dice, field string) string {
	other := d.pick(l.fields...)
	write := field + " = " + d.pick("up("+field+")", "next("+field+")", "max("+field+", v)", "max("+field+", v)", "v", "1", "0", "max("+field+", "+other+")", other)
	switch n := d.IntN(100); {
	case n < 13:
		return "actions.Assert(" + condition(d, d.pick(field, field, field, "s.Seen")) + ")"
	case n < 23:
		return "actions.Assume(" + condition(d, field) + ")"
	case n < 30:
		return "s.Seen = " + d.pick("max(s.Seen, v)", "max(s.Seen, "+field+")", "up(s.Seen)", field)
	case n < 31:
		return d.pick("out = s.Seen", "if s.Seen > 0 { "+write+" }", "if "+field+" > s.Seen { s.Seen = "+field+" }")
	case n < 48:
		return "out = " + field
	case n < 56:
		return "out = actions.Choose[N](); actions.Assume(out " + d.pick("<=", "<=", ">=") + " " + field + ")"
	case n < 64:
		return "if " + d.pick(condition(d, other), condition(d, other), "actions.Choose[bool]()") + " { " + write + " }"
	}
	return write
}

// loosen mostly keeps to what an abstraction may do: fail more often, or do more.
func loosen(d dice, body []string, field string) []string {
	switch n := d.IntN(10); {
	case n < 3:
		return slices.Concat([]string{"actions.Assert(" + condition(d, field) + ")"}, body)
	case n < 5:
		return []string{"if actions.Choose[bool]() { " + strings.Join(body, "; ") + " }"}
	case n < 7 && len(body) > 1:
		return body[1:]
	}
	return slices.Concat(body, []string{"{ u := actions.Choose[N](); actions.Assume(u <= out); out = u }"})
}

var words = regexp.MustCompile(`\b[trv]\b|\bout\b|s\.\w+`)

func wordsOf(lines ...string) []string { return words.FindAllString(strings.Join(lines, ";"), -1) }

func (a *action) uses(word string) bool {
	return word == "t" && a.ownership != "" || slices.Contains(wordsOf(slices.Concat(a.body, a.loose, []string{a.requires, a.ensures})...), word)
}

var assignment = regexp.MustCompile(`s\.[^ ]+ = `)

func (a *action) writes() bool { return slices.ContainsFunc(a.abstracted(), assignment.MatchString) }

func (a *action) staysAtReplica() bool {
	shared := func(word string) bool { return slices.Contains([]string{"s.X", "s.Y", "s.Locked", "s.Slot"}, word) }
	return a.uses("r") && !slices.ContainsFunc(wordsOf(slices.Concat(a.body, a.loose)...), shared)
}

// signature is what the text of an action makes it take and return.
type signature struct {
	params  []string
	returns bool
	options string // of its directive
}

func (a *action) signature() signature {
	s := signature{params: slices.DeleteFunc([]string{"t", "r", "v"}, func(p string) bool { return !a.uses(p) }), returns: a.uses("out"), options: a.ownership}
	if a.staysAtReplica() {
		s.options += " at=r"
	}
	return s
}

var typeOf = map[string]string{"t": "Thread", "r": "Replica", "v": "N"}

func parameters(names []string) string {
	var params []string
	for _, name := range names {
		params = append(params, name+" "+typeOf[name])
	}
	return strings.Join(params, ", ")
}

func (s signature) declare(directive, name string, lines ...string) string {
	results := ""
	if s.returns {
		results = "(out N) "
	}
	lines = slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" })
	return fmt.Sprintf("//mover:%s\nfunc (s *State) %s(%s) %s{\n\t%s\n\treturn\n}\n",
		strings.TrimSpace(directive+" "+s.options), name, parameters(s.params), results, strings.Join(lines, "\n\t"))
}

func contract(kind, condition string) string {
	if condition == "" {
		return ""
	}
	return "actions." + kind + "(" + condition + ")"
}

// source declares the given actions, their abstractions and the predicates.
func (l *library) source(actions []*action) string {
	text := fmt.Sprintf("const top N = %d\nfunc up(n N) N { return min(n+1, top) }\nfunc next(n N) N { return (n + 1) %% (top + 1) }\n", l.size-1)
	for _, a := range actions {
		s := a.signature()
		text += s.declare("action", a.name, slices.Concat([]string{contract("Requires", a.requires)}, a.body, []string{contract("Ensures", a.ensures)})...)
		if a.loose != nil {
			text += s.declare("spec", "Loose"+a.name, a.loose...)
		}
	}
	for i, condition := range l.predicates {
		params := slices.DeleteFunc([]string{"t", "r"}, func(p string) bool { return !slices.Contains(wordsOf(condition), p) })
		text += fmt.Sprintf("func (s *State) Inv%d(%s) bool { return %s }\n", i, parameters(params), condition)
	}
	return text
}
