package trust

import (
	"fmt"
	"slices"
	"strings"
)

// procedure is random calls, mostly in a shape that the claims allow, and a specification that makes them all at once.
// Both keep what they learn in out.
type procedure struct {
	dice
	name       string
	body, spec []string
	requires   string
	calls      []*action
	inner      *procedure // one that it calls
	linear     bool

	hidden    string // a field that the specification leaves alone
	refined   bool
	gated     bool // the specification has the gates of the calls
	committed bool
	learnt    bool // out may have a call's result
	lastUse   bool // no later call needs t
}

func (p *procedure) both(line string) { p.body, p.spec = append(p.body, line), append(p.spec, line) }

func (p *procedure) write(l *library) {
	calls := make([]*action, 1+p.IntN(3))
	free := l.actions
	if l.locked {
		free = free[2:]
	}
	for i := range calls {
		calls[i] = free[p.IntN(len(free))]
	}
	if p.chance(60) {
		slices.SortStableFunc(calls, func(a, b *action) int { return a.place() - b.place() })
	}
	if l.locked && p.chance(90) {
		calls = slices.Concat(l.actions[:1], calls[:min(len(calls), 2)], l.actions[1:2])
	}
	for i, a := range calls {
		p.lastUse = !slices.ContainsFunc(calls[i+1:], func(later *action) bool { return later.ownership != "" })
		if a.requires != "" && p.requires == "" && p.chance(50) {
			p.requires = a.requires
		}
		if p.committed && !a.left && p.chance(95) || len(p.body) > 0 && p.chance(5) {
			p.body, p.committed = append(p.body, "actions.Yield()"), false
		}
		p.call(a)
		if p.learnt && (!p.committed || p.chance(50)) {
			p.wait()
		}
	}
}

// place is where an action stands in R* N L*.
func (a *action) place() int {
	return slices.Index([]bool{a.right && !a.left, a.right, !a.left, true}, true)
}

func (p *procedure) wait() {
	if p.chance(15) {
		p.both(p.pick("actions.Assume(out > 0)", "actions.Assume(out == v)", "for out == 0 { }", "if out > 0 { return }"))
	} else if p.chance(10) {
		p.body = append(p.body, "actions.Assert(out "+p.pick("== 0", "> 0", ">= v", "<= v", "== v")+")")
	}
}

// call adds one call of an action, in any of the ways in which a procedure can make it.
func (p *procedure) call(a *action) {
	s, value := a.signature(), p.pick("v", "v", "out", "out", "1")
	p.calls, p.linear, p.committed = append(p.calls, a), p.linear || a.uses("t"), p.committed || !a.right
	thread := "t"
	if p.chance(1) {
		thread = "0"
	}
	made := func(replica, value string) string {
		args := strings.NewReplacer("t", thread, "r", replica, "v", value).Replace(strings.Join(s.params, ", "))
		return "s." + a.name + "(" + args + ")"
	}
	// specified is the same call with the action's text in its place.
	specified := func(replica, value, then string) string {
		lines := slices.DeleteFunc(slices.Clone(a.abstracted()), func(line string) bool {
			return !p.gated && strings.HasPrefix(line, "actions.Assert") || slices.Contains(wordsOf(line), p.hidden) ||
				p.hidden == "s.Locked" && slices.Contains(wordsOf(line), "s.Owner")
		})
		return fmt.Sprintf("{ var got N; { r, v, out := Replica(%s), N(%s), N(0); %s; _, _, got = r, v, out }; %s }", replica, value, strings.Join(lines, "; "), then)
	}
	const drop = "_ = got"
	one, keep, store := p.pick("r", "r", "0", "1"), drop, ""
	if s.returns && p.chance(85) {
		keep, store, p.learnt = "out = got", "out = ", true
	}
	body, spec := store+made(one, value), specified(one, value, keep)
	atOnce := specified("0", value, drop) + "; " + specified("1", value, drop)
	// Most calls are made in a way that has a chance.
	reckless := p.chance(8)
	sharable, twice := a.ownership != "linear=t" || reckless, a.left || a.right || reckless
	detachable := a.ownership == "" || p.lastUse || reckless
	var needs []string
	if detachable && (a.left || !a.writes() || reckless) {
		needs = []string{"1", "1"}
	}
	if twice {
		needs = append(needs, "2")
	}
	switch n := p.IntN(100); {
	case n < 12 && detachable && (a.left || !p.refined || reckless):
		body, spec, p.committed = "actions.Async(func() { "+made(one, value)+" })", specified(one, value, drop), p.committed || !a.left
	case sharable && needs != nil && (n < 18 || n < 65 && a.uses("r")):
		need := p.pick(needs...)
		if !s.returns {
			body, spec = "actions.Quorum("+need+", func(r Replica) { "+made("r", value)+" })", atOnce
			break
		}
		fold, open := p.pick("out = max(out, got)", "out = got"), "{ arg := N("+value+"); _ = arg; "
		body = open + "for _, got := range actions.Replies(" + need + ", func(r Replica) N { return " + made("r", "arg") + " }) { " + fold + " } }"
		if spec = open + "first := actions.Choose[Replica](); " + specified("first", "arg", fold); need == "2" {
			spec += "; " + specified("1-first", "arg", fold)
		} else if a.left {
			spec += "; " + specified("1-first", "arg", drop)
		}
		spec += " }"
	case (a.ownership == "" || reckless) && twice && n >= 65 && n < 73:
		body, spec = "actions.Parallel(func() { "+made("0", value)+" }, func() { "+made("1", value)+" })", atOnce
	case n >= 94:
		test := "if " + p.pick("v > 0", "out > 0", "out == 0", "actions.Choose[bool]()")
		body, spec = test+" { "+body+" }", test+" { "+spec+" }"
	case n >= 82 && s.returns:
		body = "for { out = " + made(one, value) + "; if out > 0 { break }" + map[bool]string{false: "; actions.Yield()"}[twice && p.chance(70)] + " }"
		spec = specified(one, value, "out = got") + "; actions.Assume(out > 0)"
	}
	p.body, p.spec = append(p.body, body), append(p.spec, spec)
}

func (a *action) abstracted() []string {
	if a.loose != nil {
		return a.loose
	}
	return a.body
}

// callInner makes one call of another procedure.
func (p *procedure) callInner(inner *procedure) {
	p.inner, p.linear, p.requires = inner, p.linear || inner.linear, inner.requires
	call := "s." + inner.name + "(" + strings.Join(inner.signature().params, ", ") + ")"
	if len(p.body) > 0 && p.chance(75) {
		p.body = append(p.body, "actions.Yield()")
	}
	p.body, p.committed, p.learnt = append(p.body, "out = "+call), true, true
	p.spec = append(p.spec, "out = "+strings.Replace(call, "s.", "s.Spec", 1))
}

func (p *procedure) signature() signature {
	s := signature{returns: true}
	used := wordsOf(append([]string{p.requires}, p.body...)...)
	if p.linear || slices.Contains(used, "t") {
		s.params, s.options = []string{"t"}, "linear=t"
	}
	for _, param := range []string{"r", "v"} {
		if slices.Contains(used, param) {
			s.params = append(s.params, param)
		}
	}
	return s
}

func (p *procedure) source(withSpec bool) string {
	s := p.signature()
	text := s.declare("procedure", p.name, append([]string{contract("Requires", p.requires)}, p.body...)...)
	if !withSpec {
		return text
	}
	var unused []string
	for _, param := range []string{"r", "v"} {
		if !slices.Contains(s.params, param) {
			unused = append(unused, "var "+param+" "+typeOf[param]+"; _ = "+param)
		}
	}
	// A specification that spun would have no step, just as one that waits.
	spec := strings.ReplaceAll(strings.Join(p.spec, "\n\t"), "for out == 0 { }", "actions.Assume(out > 0)")
	return text + s.declare("spec", "Spec"+p.name, append(unused, spec)...)
}
