package trust

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// base is what every random program shares. Its types have sizes, so that no run leaves the scope.
const base = `package model

type (
	N       int
	Thread  int
	Replica int
)

type State struct {
	X, Y  N
	Owner Thread
	Mem   map[Replica]N
	Seen  N ` + "`mover:\"ghost\"`" + `
}

func up(n N) N   { return min(n+1, 2) }
func next(n N) N { return (n + 1) % 3 }
`

// program is a random model, with claims that are at the edge of what the rules accept.
type program struct {
	*rand.Rand
	actions    []*action
	predicates []string // the source of Inv0, Inv1 and so on
	invariants []string
	procedures []procedure
	abstract   bool // the first action is replaced by a looser one
}

// action takes (t Thread, r Replica, v N) and returns an N, whatever it uses.
type action struct {
	name, directive string
	requires, body  []string
	ensures, result string
	left, right     bool
}

type procedure struct {
	name       string
	body, spec []string
}

func (p *program) pick(options ...string) string { return options[p.IntN(len(options))] }

func (p *program) chance(percent int) bool { return p.IntN(100) < percent }

func (p *program) condition() string {
	field := p.pick("s.X", "s.X", "s.Y", "s.Mem[r]")
	return fmt.Sprintf(p.pick("%s >= v", "%s >= v", "%s == v", "%s > 0", "%s < 2", "%s == 0", "%s <= v"), field)
}

func newProgram(seed uint64) *program {
	p := &program{Rand: rand.New(rand.NewPCG(seed, 2))}
	locked := p.chance(40)
	if locked {
		p.add("linear=t", "actions.Assert(t != 0)", "actions.Assume(s.Owner == 0)", "s.Owner = t")
		p.add("linear=t", "actions.Assert(t != 0 && s.Owner == t)", "s.Owner = 0")
	}
	for range 2 + p.IntN(2) {
		p.addRandom(locked && p.chance(80))
	}
	for range 2 {
		p.predicates = append(p.predicates, p.pick("s.X >= s.Y", "s.X < 2", "s.Y == 0", "s.Mem[r] <= s.X", "s.Seen >= s.X", "s.Seen <= s.X", "s.Owner != 0 || s.X == s.Y"))
		p.invariants = append(p.invariants, fmt.Sprint("Inv", len(p.invariants)))
	}
	p.abstract = !locked && p.chance(25)
	return p
}

func (p *program) add(directive string, body ...string) *action {
	a := &action{name: fmt.Sprint("A", len(p.actions)), directive: directive, body: body, result: "0", left: true, right: true}
	p.actions = append(p.actions, a)
	return a
}

func (p *program) addRandom(guarded bool) {
	a := p.add("")
	if guarded {
		a.directive, a.body = "linear=t", []string{"actions.Assert(t != 0 && s.Owner == t)"}
	}
	field := p.pick("s.X", "s.X", "s.Y", "s.Mem[r]")
	for range 1 + p.IntN(2) {
		switch n := p.IntN(20); {
		case n < 3:
			a.body = append(a.body, "actions.Assert("+p.pick(p.condition(), "s.Seen >= v")+")")
		case n < 5:
			a.body = append(a.body, "actions.Assume("+p.condition()+")")
		case n < 6:
			a.body = append(a.body, "s.Seen = max(s.Seen, "+p.pick("v", "s.X")+")")
		case n < 9:
			a.result = field
		case n < 11 && a.result == "0":
			a.body, a.result = append(a.body, "w := actions.Choose[N]()", "actions.Assume(w <= "+field+")"), "w"
		default:
			a.body = append(a.body, field+" = "+fmt.Sprintf(p.pick("up(%s)", "next(%s)", "max(%s, v)", "max(%s, v)", "min(%s, 0) + v", "max(%s, s.Y)"), field))
		}
	}
	if p.chance(20) {
		a.ensures = p.pick(field+" >= v", field+" >= result", field+" > 0")
	}
	if p.chance(10) {
		a.requires = []string{"actions.Requires(" + p.condition() + ")"}
	}
}

func (a *action) declaration(directive, name string, contract bool) string {
	lines := slices.Concat(a.body, []string{"result := N(" + a.result + ")"})
	if slices.Contains(a.body, "w := actions.Choose[N]()") {
		lines = append(lines, "_ = w")
	}
	if contract {
		if lines = slices.Concat(a.requires, lines); a.ensures != "" {
			lines = append(lines, "actions.Ensures("+a.ensures+")")
		}
	}
	return function(directive, name, append(lines, "return result"))
}

func function(directive, name string, lines []string) string {
	return fmt.Sprintf("%s\nfunc (s *State) %s(t Thread, r Replica, v N) N {\n\t%s\n}\n", directive, name, strings.Join(lines, "\n\t"))
}

// addProcedures writes calls that mostly keep to the shape that the claims allow, and for each a specification that makes them at once.
func (p *program) addProcedures() {
	for i := range 1 + p.IntN(2) {
		proc, committed := procedure{name: fmt.Sprint("P", i)}, false
		both := func(lines ...string) { proc.body, proc.spec = append(proc.body, lines...), append(proc.spec, lines...) }
		calls := make([]*action, 1+p.IntN(3))
		for j := range calls {
			calls[j] = p.actions[p.IntN(len(p.actions))]
		}
		if p.actions[0].directive != "" && slices.Contains(p.actions[0].body, "s.Owner = t") && p.chance(85) {
			calls = slices.DeleteFunc(calls, func(a *action) bool { return a == p.actions[0] || a == p.actions[1] })
			calls = slices.Concat(p.actions[:1], calls, p.actions[1:2])
			proc.body = append(proc.body, "actions.Requires(t != 0)")
			proc.spec = append(proc.spec, "actions.Assert(t != 0)")
		}
		for _, a := range calls {
			if committed && !a.left && p.chance(90) || p.chance(10) {
				proc.body, committed = append(proc.body, "actions.Yield()"), false
			}
			committed = committed || !a.right
			arg := p.pick("v", "v", "up(v)", "1")
			call := func(name, replica string) string { return fmt.Sprintf("s.%s(t, %s, %s)", name, replica, arg) }
			var made, specified string
			switch n := p.IntN(20); {
			case n < 2 && a.directive == "":
				made, specified = "actions.Async(func() { "+call(a.name, "r")+" })", call("do"+a.name, "r")
			case n < 5 && a.directive == "":
				made = fmt.Sprintf("actions.Quorum(%d, func(r Replica) { %s })", 1+p.IntN(2), call(a.name, "r"))
				specified = call("do"+a.name, "0") + "; " + call("do"+a.name, "1")
			case n < 6 && a.directive == "":
				made = fmt.Sprintf("actions.Parallel(func() { %s }, func() { %s })", call(a.name, "0"), call(a.name, "1"))
				specified = call("do"+a.name, "0") + "; " + call("do"+a.name, "1")
			case n < 8:
				made, specified = "if v > 0 { "+call(a.name, "r")+" }", "if v > 0 { "+call("do"+a.name, "r")+" }"
			case a.result != "0":
				made, specified = "v = "+call(a.name, "r"), "v = "+call("do"+a.name, "r")
			default:
				made, specified = call(a.name, "r"), call("do"+a.name, "r")
			}
			proc.body, proc.spec = append(proc.body, made), append(proc.spec, specified)
			if p.chance(8) {
				both(p.pick("actions.Assume(v > 0)", "actions.Assert(v < 2)"))
			}
		}
		both("return v")
		p.procedures = append(p.procedures, proc)
	}
}

func (p *program) movers() string {
	var claims []string
	for _, a := range p.actions {
		claims = append(claims, a.name+": "+map[[2]bool]string{{}: "none", {true, false}: "left", {false, true}: "right", {true, true}: "both"}[[2]bool{a.left, a.right}])
	}
	return "{" + strings.Join(claims, ", ") + "}"
}

// proof is the program as a proof file. With no procedures yet, it only tries out the claims.
func (p *program) proof(goal string) string {
	var source []string
	for i, a := range p.actions {
		called := slices.ContainsFunc(p.procedures, func(proc procedure) bool { return strings.Contains(strings.Join(proc.body, ""), "s."+a.name+"(") })
		source = append(source, a.declaration("//mover:action "+a.directive, a.name, called), a.declaration("", "do"+a.name, false))
		if i == 0 && p.abstract {
			loose := *a
			loose.body, loose.result = slices.Concat(a.body, []string{"u := actions.Choose[N]()", "actions.Assume(u <= N(" + a.result + "))"}), "u"
			source = append(source, loose.declaration("//mover:spec", "Loose", false))
		}
	}
	for i, predicate := range p.predicates {
		source = append(source, fmt.Sprintf("func (s *State) Inv%d(r Replica) bool { return %s }\n", i, predicate))
	}
	if len(p.procedures) == 0 { // so that a trial is no empty proof, whatever has been dropped
		source = append(source, "//mover:procedure\nfunc (s *State) Idle() {}\n")
	}
	var pairs []string
	for _, proc := range p.procedures {
		source = append(source, function("//mover:procedure linear=t", proc.name, proc.body), function("//mover:spec linear=t", "Spec"+proc.name, proc.spec))
		pairs = append(pairs, proc.name+": Spec"+proc.name)
	}
	layer := fmt.Sprintf("invariants: [%s], movers: %s", strings.Join(p.invariants, ", "), p.movers())
	if p.abstract {
		layer += ", abstract: {A0: Loose}"
	}
	specs := "{" + strings.Join(pairs, ", ") + "}"
	layers := map[string]string{
		"gates":        "{" + layer + "}",
		"refines":      "{" + layer + ", refines: " + specs + "}",
		"linearizable": "{" + layer + ", linearizable: " + specs + "}",
		"both":         "{" + layer + ", refines: " + specs + "}, {linearizable: " + specs + "}",
	}[goal]
	return fmt.Sprintf("version: 1\nmodel: .\nscope: {\"N\": 3, Thread: 3, Replica: 2}\nsearch: {calls: 1}\nlayers: [%s]\nreplace: |\n  %s\n",
		layers, strings.ReplaceAll(strings.Join(source, "\n"), "\n", "\n  "))
}
